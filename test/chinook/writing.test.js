import { beforeEach, describe, expect, test } from 'vitest'
import { cleanup, hasSharedData, linkage, resource } from '../support/index.js'
import { adapters, serveChinook } from './chinook.js'

function inTimeZone(zone) {
  const original = process.env.TZ
  process.env.TZ = zone
  cleanup(() => (original === undefined ? delete process.env.TZ : (process.env.TZ = original)))
}

describe.skipIf(!hasSharedData).each(adapters)('changing Chinook through %s', (adapter) => {
  let http, rows, column
  beforeEach(async () => {
    ;({ http, rows, column } = await serveChinook(adapter))
  })

  test('creates, changes and deletes a track, and leaves the schema alone', async () => {
    const schema = rows('select * from sqlite_master')
    const stored = () =>
      rows('select Name, Composer, UnitPrice, AlbumId from Track where TrackId = 3504')
    const playlists = () =>
      column('select PlaylistId from PlaylistTrack where TrackId = 3504 order by 1')

    const attributes = { name: "Robert'); --", milliseconds: 1000, unitPrice: '1.10' }
    const links = { mediaType: linkage('mediaType', 1), playlists: linkage('playlist', [1, 2]) }
    const { body } = await http
      .post('/tracks', resource('track', undefined, attributes, links))
      .expect(201)
    expect(body.data).toMatchObject({ id: '3504', attributes })
    expect(stored()).toEqual([
      { Name: attributes.name, Composer: null, UnitPrice: 1.1, AlbumId: null },
    ])
    expect(playlists()).toEqual(['1', '2'])

    const moved = { album: linkage('album', 2), playlists: linkage('playlist', [2, 3]) }
    await http
      .patch('/tracks/3504', resource('track', '3504', { composer: 'Åsa' }, moved))
      .expect(200)
    expect(stored()).toEqual([
      { Name: attributes.name, Composer: 'Åsa', UnitPrice: 1.1, AlbumId: 2 },
    ])
    expect(playlists()).toEqual(['2', '3'])

    await http.delete('/tracks/3504').expect(204)
    expect([stored(), playlists()]).toEqual([[], []])
    expect(rows('select * from sqlite_master')).toEqual(schema)
  })

  test('clears the optional keys that point at what it deletes', async () => {
    const reports = column('select EmployeeId from Employee where ReportsTo = 6')
    await http.delete('/employees/6').expect(204)
    expect(column('select EmployeeId from Employee where ReportsTo is null')).toEqual([
      '1',
      ...reports,
    ])
    expect(rows('pragma foreign_key_check')).toEqual([])
  })

  test('refuses what would break the data, and changes nothing', async () => {
    const snapshot = () => ['Artist', 'Album'].map((table) => rows(`select * from ${table}`))
    const before = snapshot()
    const album = (title, artist) =>
      resource('album', '1', { title }, { artist: linkage('artist', artist) })
    await http.delete('/artists/1').expect(409)
    await http.patch('/albums/1', album('New', 9999)).expect(404)
    await http.patch('/albums/1', album('x'.repeat(161), 2)).expect(422)
    await http.patch('/artists/1/relationships/albums', { data: [] }).expect(403)
    expect(snapshot()).toEqual(before)
  })

  test.each([
    ['UTC', 0],
    ['America/Los_Angeles', 480],
    ['Asia/Kathmandu', -345],
  ])('reads and writes the same instants in the time zone %s', async (zone, offset) => {
    inTimeZone(zone)
    expect(new Date('2021-01-01').getTimezoneOffset()).toBe(offset)
    const invoicesAt = async (time) =>
      (await http.get(`/invoices?filter[invoiceDate]=${time}`).expect(200)).body.data
    expect(await invoicesAt('2021-01-01')).toMatchObject([
      { id: '1', attributes: { total: '1.98', invoiceDate: '2021-01-01T00:00:00.000Z' } },
    ])

    const change = resource('invoice', '1', { invoiceDate: '2020-06-01T01:30:00+02:00' })
    await http.patch('/invoices/1', change).expect(200)
    expect(column('select datetime(InvoiceDate) from Invoice where InvoiceId = 1')).toEqual([
      '2020-05-31 23:30:00',
    ])
    expect(await invoicesAt('2020-05-31T23:30:00Z')).toMatchObject([{ id: '1' }])
  })
})

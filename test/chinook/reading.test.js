import { beforeAll, describe, expect, test } from 'vitest'
import { hasSharedData, ids } from '../support/index.js'
import { adapters, serveChinook } from './chinook.js'

const tracks =
  'select TrackId from Track t left join Album al using (AlbumId) left join Artist ar using (ArtistId)'

// A request, the SQL that gives its ids in order, and how many they are.
const lists = [
  [
    '/tracks?filter[album.artist.name]=Iron Maiden',
    `${tracks} where ar.Name = 'Iron Maiden' order by 1`,
    213,
  ],
  ['/tracks?sort=-milliseconds', `${tracks} order by Milliseconds desc, 1`, 3503],
  ['/tracks?filter[composer][null]=true', `${tracks} where Composer is null order by 1`, 977],
  ['/tracks?filter[name][contains]=%25', `${tracks} where instr(t.Name, '%') order by 1`, 2],
  [
    '/tracks?filter[composer][ne]=U2&sort=composer,-name',
    `${tracks} where Composer is not 'U2' order by Composer nulls last, t.Name desc, 1`,
    3459,
  ],
  [
    '/tracks?filter[unitPrice][gt]=0.99&sort=album.artist.name,-album.title',
    `${tracks} where UnitPrice > 0.99 order by ar.Name, Title desc, 1`,
    213,
  ],
  [
    '/artists?filter[albums][null]=true',
    'select ArtistId from Artist except select ArtistId from Album order by 1',
    71,
  ],
  [
    '/artists?filter[albums.tracks.genre.name]=Jazz',
    "select distinct ArtistId from Album join Track using (AlbumId) join Genre g using (GenreId) where g.Name = 'Jazz' order by 1",
    10,
  ],
  [
    '/artists?filter[name][icontains]=MÖTLEY',
    "select ArtistId from Artist where Name like 'Mötley%'",
    1,
  ],
  [
    '/employees?filter[manager.manager.lastName]=Adams',
    'select EmployeeId from Employee where ReportsTo in (select EmployeeId from Employee where ReportsTo = 1) order by 1',
    5,
  ],
  [
    '/invoices?filter[invoiceDate][gte]=2025-12-04&sort=-total',
    "select InvoiceId from Invoice where InvoiceDate >= '2025-12-04' order by Total desc, 1",
    7,
  ],
  [
    '/tracks/1/relationships/playlists?sort=-id',
    'select PlaylistId from PlaylistTrack where TrackId = 1 order by 1 desc',
    3,
  ],
]

function onTheWire(value, { type }) {
  if (value === null) return null
  if (type === 'decimal') return value.toFixed(2)
  return type === 'date' ? `${value.replace(' ', 'T')}.000Z` : value
}

/** What a table's row should look like as a resource. */
function expectedResource(row, { id, key, attributes, relationships }) {
  const map = (fields, convert) =>
    Object.fromEntries(
      Object.entries(fields)
        .filter(([, field]) => field.column)
        .map(([name, field]) => [name, convert(row[field.column], field)]),
    )
  return {
    type: id,
    id: String(row[key.column]),
    attributes: map(attributes, onTheWire),
    relationships: map(relationships, (to, { type }) => ({ data: to && { type, id: String(to) } })),
  }
}

describe.skipIf(!hasSharedData).each(adapters)('Chinook through %s', (adapter) => {
  let http, datatypes, rows, column
  beforeAll(async () => {
    ;({ http, datatypes, rows, column } = await serveChinook(adapter))
  })

  test('every row of every table equals its resource', async () => {
    for (const datatype of datatypes) {
      const served = (await http.pages(`/${datatype.id}s?page=1000`)).flatMap(({ data }) => data)
      const stored = rows(`select * from ${datatype.table} order by ${datatype.key.column}`)
      expect(served).toMatchObject(stored.map((row) => expectedResource(row, datatype)))
    }
  })

  test.each(lists)('%s equals plain SQL', async (path, sql, count) => {
    const served = (await http.pages(`${path}&fields[track]=name&page[size]=500`)).flatMap(ids)
    expect(served).toEqual(column(sql))
    expect(served).toHaveLength(count)
    const { body } = await http.get(`${path}&page[number]=1&page[size]=1`).expect(200)
    expect(body.meta.total).toBe(count)
  })

  test('the longest track is 2820', async () => {
    expect((await http.get('/tracks?sort=-milliseconds')).body.data[0].id).toBe('2820')
  })

  test('following next over a playlist gives each of its 3,290 tracks once', async () => {
    const served = (await http.pages('/playlists/1/tracks')).flatMap(ids)
    expect(served).toEqual(
      column('select TrackId from PlaylistTrack where PlaylistId = 1 order by 1'),
    )
    expect(new Set(served).size).toBe(3290)
  })

  test('includes equal a join', async () => {
    const { body } = await http.get('/customers/1?include=invoices.lines.track').expect(200)
    const included = body.included.filter(({ type }) => type === 'track').map(({ id }) => id)
    const sql =
      'select distinct TrackId from InvoiceLine join Invoice using (InvoiceId) where CustomerId = 1'
    expect(included.sort()).toEqual(column(sql).sort())
    expect(included).toHaveLength(38)
  })

  test('a shaped include equals a query for each parent', async () => {
    const path = '/albums?include=tracks&includeSort[tracks]=-milliseconds&includeLimit[tracks]=2'
    const { data } = (await http.get(path).expect(200)).body
    const sql = 'select TrackId from Track where AlbumId = ? order by Milliseconds desc, 1 limit 2'
    expect(data).toHaveLength(100)
    for (const { id, relationships } of data)
      expect(ids(relationships.tracks)).toEqual(column(sql, id))
  })
})

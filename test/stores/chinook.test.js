import { postgres } from 'jsonapi-routes/postgres'
import { sqlite } from 'jsonapi-routes/sqlite'
import { beforeAll, describe, expect, test } from 'vitest'
import {
  chinookPostgres,
  chinookSqlite,
  hasSharedData,
  linkage,
  resource,
  serve,
  sharedJson,
} from '../support/index.js'

const snake = (name) => name.replace(/(?<=[a-z])(?=[A-Z])/g, '_').toLowerCase()
const namesInSql = ['table', 'column', 'from', 'to']

describe.skipIf(!hasSharedData)('Chinook on PostgreSQL', () => {
  let datatypes, lite, pg

  beforeAll(async () => {
    datatypes = sharedJson('chinook/datatypes.json')
    const inSnakeCase = JSON.parse(JSON.stringify(datatypes), (key, value) =>
      namesInSql.includes(key) && typeof value === 'string' ? snake(value) : value,
    )
    lite = await serve(datatypes, { store: sqlite(chinookSqlite()) })
    pg = await serve(inSnakeCase, { store: postgres(await chinookPostgres()) })
  })

  async function everything({ api }, type) {
    const records = []
    for (let after; after !== null;) {
      const page = await api.resources.list(type, { page: { size: 1000, after } })
      records.push(...page.data)
      after = page.next
    }
    return records
  }

  test('has the same records as the SQLite file', async () => {
    let count = 0
    for (const { id } of datatypes) {
      const records = await everything(pg, id)
      // The PostgreSQL script's N'Edinburgh ' is a char literal, which loses its space as it loads.
      const expected = JSON.stringify(await everything(lite, id)).replaceAll(
        '"Edinburgh "',
        '"Edinburgh"',
      )
      expect(records, id).toEqual(JSON.parse(expected))
      count += records.length
    }
    expect(count).toBe(6892)
  })

  test('has the same many-to-many links', async () => {
    const linksOn = async ({ api }) => {
      const options = { include: ['tracks'], fields: { track: [] } }
      const { data } = await api.resources.list('playlist', options)
      return data.flatMap(({ id, tracks }) => tracks.map((track) => `${id} ${track.id}`))
    }
    const links = await linksOn(pg)
    expect(links).toHaveLength(8715)
    expect(links).toEqual(await linksOn(lite))
  })

  test.each([
    '/tracks?filter[album.artist.name]=Iron Maiden&sort=-milliseconds&page[size]=50',
    '/tracks?filter[name][contains]=%25&include=album.artist,playlists',
    '/customers?filter[lastName][icontains]=KÖHLER&include=supportRep',
    '/invoices?filter[invoiceDate]=2021-01-01',
    '/invoices?filter[total][gt]=13.86&sort=-total,invoiceDate&page[size]=5',
    '/employees?sort=-hireDate&page[size]=3',
    '/artists?filter[albums.tracks.genre.name]=Jazz&page[number]=1&page[size]=4',
  ])('answers %s as SQLite does', async (path) => {
    const answers = async (http) =>
      (await http.pages(encodeURI(path).replace('%2525', '%25'))).map(
        ({ data, included, meta }) => ({ data, included, meta }),
      )
    const expected = await answers(lite)
    expect(expected[0].data).not.toEqual([])
    expect(await answers(pg)).toEqual(expected)
  })

  test('creates, changes and deletes as SQLite does', async () => {
    for (const http of [lite, pg]) {
      const album = resource('album', undefined, { title: 'New' }, { artist: linkage('artist', 1) })
      expect((await http.post('/albums', album).expect(201)).body.data.id).toBe('348')
      await http.patch('/albums/348', resource('album', '348', { title: 'Newer' })).expect(200)
      await http.delete('/artists/1').expect(409)
      await http.delete('/albums/348').expect(204)
    }
  })
})

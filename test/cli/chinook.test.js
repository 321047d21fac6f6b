import { describe, expect, test } from 'vitest'
import { chinookPostgres, chinookSqlite, hasSharedData, ids, stores } from '../support/index.js'
import { folderWith, run, start } from './cli.js'

async function answersOf({ http }) {
  const album = await http.get('/albums/1?include=artist').expect(200)
  const pages = await http.pages('/playlists/1/tracks?page[size]=1000&fields[track]=name')
  const boss = await http.get('/employees/1?include=reports.reports.customers.invoices').expect(200)
  const { paths, components } = (await http.get('/openapi.json').expect(200)).body
  return { album: album.body, tracks: pages.flatMap(ids), boss: boss.body, paths, components }
}

describe.skipIf(!hasSharedData)('Chinook', () => {
  test.each(stores)(
    'in %s is served with no file, and the same from its datatypes',
    async (kind) => {
      const db = kind === 'sqlite' ? chinookSqlite() : await chinookPostgres()
      const expected = await answersOf(await start(['serve', '--db', db]))
      expect(expected.album.included).toMatchObject([
        { type: 'artist', id: '1', attributes: { name: 'AC/DC' } },
      ])
      expect([expected.tracks.length, new Set(expected.tracks).size]).toEqual([3290, 3290])

      const format = kind === 'sqlite' ? 'ts' : 'json'
      const { code, stdout } = await run(['introspect', '--db', db, '--format', format])
      expect(code).toBe(0)
      const cwd = folderWith({ [`chinook.${format}`]: stdout })
      const fromFile = await start(['serve', `chinook.${format}`], {
        cwd,
        env: { DATABASE_URL: db },
      })
      expect(await answersOf(fromFile)).toEqual(expected)
    },
  )
})

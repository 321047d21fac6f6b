import { readdirSync } from 'node:fs'
import { expect, test } from 'vitest'
import { findDatabase } from '../../src/cli/database.js'
import { withoutPassword } from '../../src/cli/output.js'
import { postgresSchema } from '../support/index.js'
import { folderWith, notes, run, start } from './cli.js'

const files = {
  'empty.db': '',
  'mapped.json': [{ id: 'note', table: 'notes' }],
  'notes.json': notes,
  'typo.json': [{ id: 'note', atributes: {} }],
}

test.each([
  ['serv', 2, 'Did you mean serve?'],
  ['serve', 2, 'Name a database with --db or DATABASE_URL, or give a datatypes FILE.'],
  ['serve notes.json --port 80a', 2, 'Give a number from 0 to 65535.'],
  ['serve notes.json --host=', 2, 'It is empty.'],
  ['migrate notes.json', 2, 'Name a database'],
  ['serve --db shpo.db', 1, 'There is no database at shpo.db.'],
  ['serve mapped.json --db shpo.db', 1, 'There is no database at shpo.db.'],
  ['serve --db notes.json', 1, 'notes.json is not a SQLite database.'],
  ['introspect --db empty.db', 1, 'empty.db has no table that can be served.'],
  ['serve typo.json --db new.db', 1, 'Did you mean "attributes"?'],
  ['routes none.json', 1, 'Cannot read none.json: there is no such file.'],
])('%s exits with %i, and creates nothing', async (line, code, message) => {
  const cwd = folderWith(files)
  const result = await run(line.split(' '), { cwd })
  expect(result).toEqual({ code, stdout: '', stderr: expect.stringContaining(message) })
  expect(result.stderr).not.toMatch(/^\s+at /m)
  expect(readdirSync(cwd).sort()).toEqual(Object.keys(files))
})

test('a password is never printed', async () => {
  const cwd = folderWith(files)
  const url = new URL(await postgresSchema())
  url.password ||= 'hunter2'
  const working = await (await start(['serve', 'notes.json', '--db', url.href], { cwd })).stop()
  expect(working.stdout).toContain(`${url.username}:***@${url.host}`)

  url.pathname = '/no_such_database'
  const failing = [
    [await run(['serve', 'notes.json'], { cwd, env: { DATABASE_URL: url.href } }), 'not exist'],
    [await run(['introspect', '--db', url.href]), 'does not exist'],
    [await run(['serve', url.href]), 'A database goes after --db'],
    [await run(['serve', `--bd=${url.href}`]), 'unknown option'],
  ]
  for (const [{ stderr }, message] of failing) expect(stderr).toContain(message)
  expect(JSON.stringify([working, failing])).not.toContain(`:${url.password}@`)
})

test.each([
  ['postgres://ann:p@ss w@db.test/shop', 'postgres://ann:***@db.test/shop'],
  ['postgres://db.test/shop?password=pw&ssl=1', 'postgres://db.test/shop?password=***&ssl=1'],
  ['postgres://ann@db.test:5432/shop', 'postgres://ann@db.test:5432/shop'],
  ['postgres://db.test:1/shop?password=p@w', 'postgres://db.test:1/shop?password=***'],
  ['ann:pw@db.test/shop', 'ann:***@db.test/shop'],
  ["host=db.test password='p w'", 'host=db.test password=***'],
  ['C:\\Users\\ann@work\\shop.db', 'C:\\Users\\ann@work\\shop.db'],
])('%s is shown as %s', (given, shown) => {
  expect(withoutPassword(given)).toBe(shown)
})

test.each([
  ['postgres://ann:12/34@db.test/shop', 'write "/" as %2F'],
  ['postgres://ann:p#w@db.test/shop', 'write "/" as %2F'],
  ['mysql://db.test/shop', 'must be a SQLite file or a postgres:// URL'],
  ['host=db.test password=pw', 'must be a SQLite file or a postgres:// URL'],
])('%s is refused before any connection', (given, message) => {
  expect(() => findDatabase(given)).toThrow(message)
})

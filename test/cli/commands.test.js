import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import Sqlite from 'better-sqlite3'
import { createApi } from 'jsonapi-routes'
import { expect, test } from 'vitest'
import manifest from '../../package.json' with { type: 'json' }
import { postgresSchema, queryPostgres, stores } from '../support/index.js'
import { folderWith, notes, run } from './cli.js'

test('--help and --version', async () => {
  const { code, stdout } = await run(['--help'])
  expect(code).toBe(0)
  expect(stdout).toMatch(/serve[^]+introspect[^]+migrate[^]+routes[^]+openapi/)
  expect((await run(['--version'])).stdout).toBe(`${manifest.version}\n`)
})

test("routes and openapi print what the file's API has, whole", async () => {
  const options = { prefix: '/v1' }
  // Enough to overfill a pipe, which the process must wait for.
  const many = Array.from({ length: 40 }, (_, at) => ({ ...notes[0], id: `note${at}` }))
  const cwd = folderWith({ 'one.json': { datatypes: notes, options }, 'many.json': many })
  expect((await run(['routes', 'one.json'], { cwd })).stdout.split('\n')).toEqual([
    expect.stringMatching(/^GET, POST +\/v1\/notes$/),
    expect.stringMatching(/^GET, PATCH, PUT, DELETE +\/v1\/notes\/\{id\}$/),
    '',
  ])
  const { stdout } = await run(['openapi', 'many.json'], { cwd })
  expect(JSON.parse(stdout)).toEqual(createApi(many).openapi())
})

test.each(stores)('migrate on %s prints SQL that works, or runs it', async (kind) => {
  const grown = [{ id: 'note', attributes: { text: 'string', stars: 'integer' } }]
  const cwd = folderWith({ 'old.json': notes, 'new.json': grown })
  const db = kind === 'sqlite' ? join(cwd, 'notes.db') : await postgresSchema()
  const migrate = (...args) => run(['migrate', ...args, '--db', db], { cwd })
  const execute = async (sql) =>
    kind === 'sqlite' ? new Sqlite(db).exec(sql).close() : queryPostgres(db, sql)

  const { stdout } = await migrate('old.json', '--dry-run')
  expect(readdirSync(cwd).sort()).toEqual(['new.json', 'old.json'])
  await execute(stdout)
  expect((await migrate('old.json')).stderr).toMatch(/^Nothing to change/)
  await expect(execute('SELECT stars FROM note')).rejects.toThrow(/stars/)
  expect(await migrate('new.json')).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/^Ran/),
  })
  await execute('SELECT stars FROM note')
})

import { writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { beforeAll, expect, test } from 'vitest'
import manifest from '../../package.json' with { type: 'json' }
import { databaseOf, run, start } from '../cli/cli.js'
import { ids, resource } from '../support/index.js'
import { broughtAlong, projectWith } from './installed.js'

const { name, exports, bin } = manifest
const entries = Object.keys(exports)
  .filter((subpath) => subpath !== './package.json')
  .map((subpath) => name + subpath.slice(1))

let cwd, cli
const write = (file, content) => writeFileSync(join(cwd, file), content)

beforeAll(() => {
  cwd = projectWith(['express'])
  cli = { cwd, script: join(cwd, 'node_modules', name, bin[name]) }
  write(
    'shop.db',
    databaseOf(`CREATE TABLE "Shop's Items" (id INTEGER PRIMARY KEY, size TEXT CHECK (size IN ('S', 'L')),
      parent_id INT REFERENCES "Shop's Items")`),
  )
})

test('no framework is installed along with the package', () => {
  expect(broughtAlong.filter((each) => /express|hapi|koa|hono/.test(each))).toEqual([])
})

test.each(['app.mjs', 'app.cjs'])('an Express application runs as %s', async (script) => {
  const { http } = await start([], { cwd, script })
  await http.post('/articles', resource('article', '1', { title: 'One' })).expect(201)
  expect(ids((await http.get('/articles')).body)).toEqual(['1'])
})

test('require and import give the same module, for every entry point', async () => {
  write(
    'entries.cjs',
    `const differs = async (entry) => require(entry) === (await import(entry)) ? [] : [entry]
    Promise.all(${JSON.stringify(entries)}.map(differs)).then((all) => console.log(all.flat()))`,
  )
  expect(await run([], { cwd, script: 'entries.cjs' })).toMatchObject({ code: 0, stdout: '[]\n' })
})

test('the command serves a database and its docs, and says how to get a missing driver', async () => {
  const { http } = await start(['serve', '--db', 'shop.db'], cli)
  await http.get('/shopsItems').expect(200)
  const [, viewer] = /<script[^>]* src="([^"]+)"/.exec((await http.get('/docs')).text)
  await http.get(new URL(viewer, `${http.origin}/docs`).href).expect(200)
  const { stderr } = await run(['introspect', '--db', process.env.TEST_POSTGRES_URL], cli)
  expect(stderr).toContain('PostgreSQL needs the package pg')
})

test("the types, and introspect's output, compile with no @types of the user's", async () => {
  write('datatypes.mts', (await run(['introspect', '--db', 'shop.db'], cli)).stdout)
  const imports = entries.map((entry, at) => `export * as entry${at} from '${entry}'`).join('\n')
  write('entries.cts', imports)
  write(
    'entries.mts',
    `${imports}
    import { createApi } from 'jsonapi-routes'
    import { datatypes } from './datatypes.mjs'
    const { resources } = createApi(datatypes)
    await resources.create('shopsItem', { size: 'S' })
    // @ts-expect-error There is no such size.
    await resources.create('shopsItem', { size: 'M' })`,
  )
  const script = createRequire(import.meta.url).resolve('typescript/bin/tsc')
  const flags = ['--noEmit', '--strict', '--module', 'nodenext', '--skipDefaultLibCheck']
  const result = await run([...flags, 'entries.mts', 'entries.cts'], { cwd, script })
  expect(result).toEqual({ code: 0, stdout: '', stderr: '' })
})

test('every entry point has types under the old module resolution too', () => {
  const typed = Object.entries(manifest.typesVersions['*']).map(([key, [file]]) => [
    `./${key}`,
    file,
  ])
  const wanted = Object.entries(exports).filter(([, target]) => target.types)
  expect({ '.': manifest.types, ...Object.fromEntries(typed) }).toEqual(
    Object.fromEntries(wanted.map(([subpath, { types }]) => [subpath, types])),
  )
})

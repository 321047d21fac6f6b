import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { loadDefinition } from '../../src/cli/datatypes-file.js'
import { databaseOf, folderWith } from './cli.js'

const datatypes = [{ id: 'note', description: 'Blåbær 🫐' }]
const json = JSON.stringify(datatypes, null, 2)
const load = (name, content) => loadDefinition(join(folderWith({ [name]: content }), name))

const utf16 = (text) => Buffer.from(text, 'utf16le')
const savedAs = {
  'UTF-8 with a mark': (text) => `\ufeff${text}`,
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  'UTF-16 LE': (text) => utf16(`\ufeff${text.replaceAll('\n', '\r\n')}`),
  'UTF-16 BE': (text) => utf16(`\ufeff${text}`).swap16(),
  'UTF-16 with no mark': utf16,
}

describe.each(Object.entries(savedAs))('saved as %s', (_, save) => {
  test.each([
    ['a.json', json],
    ['a.ts', `export default ${json} as const`],
  ])('%s reads the same', async (name, text) => {
    expect(await load(name, save(text))).toEqual({ datatypes, options: {} })
  })

  test.each([
    [
      'a.json',
      '[\n  { "id": "a" }\n  { "id": "b" }\n]',
      'a.json:3:3: invalid JSON: comma expected',
    ],
    ['a.mjs', 'export default [\n  { id: "a" },\n  { id "b" }\n]', 'a.mjs:3:8: Unexpected token'],
  ])('a syntax error in %s gives its line', async (name, text, message) => {
    await expect(load(name, save(text))).rejects.toThrow(message)
  })
})

const options = '{ "prefix": "/v1" }'

test.each([
  ['a.json', `// Ours\n{ "datatypes": ${json}, "options": ${options}, }`],
  ['a.js', `export const datatypes = ${json}\nexport const options = await ${options}`],
  ['a.mjs', `export default ${json}\nexport const options = ${options}`],
  ['a.mts', `export default { datatypes: ${json}, options: ${options} }`],
  ['a.cjs', `module.exports = { datatypes: ${json}, options: ${options} }`],
])('%s gives datatypes and options', async (name, text) => {
  expect(await load(name, text)).toEqual({ datatypes, options: { prefix: '/v1' } })
})

test.each([
  ['a.json', '{ "note": {} }'],
  ['a.js', 'export default { note: {} }'],
  ['a.cjs', 'module.exports = { note: {} }'],
])('%s may key the datatypes by id', async (name, text) => {
  expect((await load(name, text)).datatypes).toEqual([{ id: 'note' }])
})

test.each([
  ['a.json', '', 'a.json is empty'],
  ['a.json', '[]', 'it has no datatypes'],
  ['a.json', '[{\n“id”: "a" }]', 'a.json:2:1: invalid JSON: unexpected "“" (U+201C)'],
  ['a.json', '{ "a": { "access": "none",\n"access": "all" } }', ':2:1: the key "access" is given'],
  ['a.json', Buffer.from('[\n{ "id": "blå" }]', 'latin1'), 'a.json:2: the text is neither UTF-8'],
  ['a.json', `{ "datatypes": ${json}, "option": {} }`, 'Did you mean "options"?'],
  ['a.js', `export default ${json}\nexport const opts = {}`, 'Did you mean "options"?'],
  ['a.js', `export const models = ${json}`, 'export the datatypes as "datatypes"'],
  ['a.ts', 'const a: number = 1\n\nexport default missing', 'a.ts:3: missing is not defined'],
  ['a.db', databaseOf('CREATE TABLE a (b)'), 'is a database, not a datatypes file. Write --db'],
])('%s is refused, case %#', async (name, content, message) => {
  await expect(load(name, content)).rejects.toThrow(message)
})

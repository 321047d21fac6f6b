import { copyFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { createApi } from 'jsonapi-routes'
import openapiTS, { astToString } from 'openapi-typescript'
import ts from 'typescript'
import { expect, test } from 'vitest'
import { cleanup, hasSharedData, sharedJson, tempDir } from '../support/index.js'
import { endpoints, serveBlog, tokenFor } from './blog.js'
import { useApi } from './typed-client.ts'

/** The compiler's complaints about the types made from `document`, and about files that use them. */
async function complaints(document, users = []) {
  const folder = tempDir()
  symlinkSync(
    join(import.meta.dirname, '../../node_modules'),
    join(folder, 'node_modules'),
    'junction',
  )
  writeFileSync(join(folder, 'api.ts'), astToString(await openapiTS(structuredClone(document))))
  for (const name of users) copyFileSync(join(import.meta.dirname, name), join(folder, name))
  const program = ts.createProgram(
    ['api.ts', ...users].map((name) => join(folder, name)),
    {
      strict: true,
      noEmit: true,
      skipLibCheck: true,
      types: [],
      module: ts.ModuleKind.Preserve,
    },
  )
  return ts
    .getPreEmitDiagnostics(program)
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'))
}

test('a client that is typed from the document compiles, and works', async () => {
  const { document, admin } = await serveBlog()
  expect(await complaints(document, ['typed-client.ts'])).toEqual([])
  expect(await useApi(admin.origin, await tokenFor('1'))).toEqual({
    status: 'draft',
    titles: ['Typed', 'Salt and pepper'],
    names: ['Ann'],
    found: ['2'],
    code: 'not-found',
  })
})

test.skipIf(!hasSharedData)('the types for Chinook compile', async () => {
  const api = createApi(sharedJson('chinook/datatypes.json'), { ...endpoints, naming: 'ember' })
  cleanup(() => api.close())
  expect(await complaints(api.openapi())).toEqual([])
})

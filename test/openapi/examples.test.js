import { join } from 'node:path'
import Database from 'better-sqlite3'
import { sqlite } from 'jsonapi-routes/sqlite'
import { describe, expect, test } from 'vitest'
import { chinookSqlite, hasSharedData, serve, sharedJson, tempDir } from '../support/index.js'
import { endpoints, serveBlog } from './blog.js'
import { sendExample, Spec } from './spec.js'

const writes = (spec) =>
  spec.operations.filter(
    ({ method, operationId }) => method !== 'GET' && operationId !== 'getToken',
  )

async function expectAccepted(spec, http, operation) {
  const { operationId, requestBody } = operation
  for (const { schema, examples } of Object.values(requestBody?.content ?? {})) {
    expect(spec.faults(schema, examples.example.value), operationId).toEqual([])
  }
  const response = await sendExample(http, operation)
  // A post needs its author, so no example of taking one away could succeed.
  if (operationId === 'removeFromUserBlogPosts') expect(response.status).toBe(403)
  else expect(response.status, `${operationId} ${response.text}`).toBeLessThan(300)
  expect(spec.responseFaults(operation, response), operationId).toEqual([])
}

describe('the example of each write fits its schema, succeeds, and is answered as described', () => {
  test('for the blog, under other names than the declared ones', async () => {
    const naming = 'ember'
    const spec = new Spec((await serveBlog({ naming })).document)
    expect(writes(spec).length).toBeGreaterThan(40)
    for (const operation of writes(spec)) {
      await expectAccepted(spec, (await serveBlog({ naming })).admin, operation)
    }
  })

  test.skipIf(!hasSharedData)('for the creates and updates of Chinook', async () => {
    const http = await serve(sharedJson('chinook/datatypes.json'), {
      ...endpoints,
      store: sqlite(chinookSqlite()),
    })
    const spec = new Spec(http.api.openapi())
    const chosen = writes(spec).filter(({ operationId }) =>
      /^(create|update|run)/.test(operationId),
    )
    expect(chosen).toHaveLength(21)
    for (const operation of chosen) await expectAccepted(spec, http, operation)
  })

  test('where attributes make up the id', async () => {
    const path = join(tempDir(), 'rates.db')
    const table = 'CREATE TABLE rates (year INT, code TEXT, note TEXT, PRIMARY KEY (year, code))'
    new Database(path).exec(`${table}; INSERT INTO rates VALUES (1, '1', NULL)`).close()
    const attributes = {
      year: { type: 'integer', required: true },
      code: { required: true },
      note: 'string',
    }
    const key = { column: ['year', 'code'], type: ['integer', 'string'] }
    const rate = { id: 'rate', table: 'rates', key, attributes }
    const http = await serve([rate], { store: sqlite(path) })
    const spec = new Spec(http.api.openapi())
    expect(writes(spec).length).toBeGreaterThan(2)
    for (const operation of writes(spec)) await expectAccepted(spec, http, operation)
  })

  test('with constraints on every value', async () => {
    const formats = ['email', 'uri', 'uuid', 'hostname', 'ipv4', 'ipv6', 'date', 'time', 'duration']
    const constrained = [
      ...formats.map((format) => ({ format })),
      { minLength: 40 },
      { maxLength: 2 },
      { pattern: '^[A-Z]{3}$' },
      { pattern: '^\\d{5}$' },
      { type: 'integer', minimum: 1900 },
      { type: 'float', maximum: -1 },
      { type: 'decimal', scale: 2, maximum: 5 },
      { type: 'decimal', scale: 2, enum: [1.5, '2'] },
      { type: 'bigint', minimum: 5 },
      { type: 'bigint', enum: [7] },
      { type: 'date', minimum: '2030-01-01' },
      { type: 'day', maximum: '2000-01-01' },
      { type: 'integer[]', enum: [4, 5] },
      { type: 'json' },
      { type: 'binary' },
      { type: 'object[]', attributes: { code: { required: true, maxLength: 1 } } },
    ]
    const attributes = Object.fromEntries(
      constrained.map((each, at) => [`a${at}`, { ...each, required: true }]),
    )
    const http = await serve([{ id: 'thing', key: { type: 'integer' }, attributes }])
    const spec = new Spec(http.api.openapi())
    for (const operation of writes(spec)) await expectAccepted(spec, http, operation)
  })
})

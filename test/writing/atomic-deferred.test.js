import { postgres } from 'jsonapi-routes/postgres'
import { expect, test } from 'vitest'
import { postgresSchema, queryPostgres, resource, serve } from '../support/index.js'

test('a constraint that fails at the commit points at the operations as a whole', async () => {
  const url = await postgresSchema()
  const table = 'seat (id text primary key, slot int unique deferrable initially deferred)'
  await queryPostgres(url, `create table ${table}`)
  const http = await serve([{ id: 'seat', table: 'seat', attributes: { slot: 'integer' } }], {
    store: postgres(url),
    operationsEndpoint: 'operations',
  })
  const operations = ['a', 'b'].map((id) => ({ op: 'add', ...resource('seat', id, { slot: 1 }) }))
  const { body } = await http
    .post('/operations', { 'atomic:operations': operations })
    .set('content-type', 'application/vnd.api+json; ext="https://jsonapi.org/ext/atomic"')
    .expect(409)
  expect(body.errors).toMatchObject([{ source: { pointer: '/atomic:operations' } }])
  expect(await queryPostgres(url, 'select * from seat')).toEqual([])
})

import { postgres } from 'jsonapi-routes/postgres'
import { expect, test } from 'vitest'
import { ids, postgresSchema, queryPostgres, resource, serve } from '../support/index.js'

async function things(columns, attributes) {
  const url = await postgresSchema()
  await queryPostgres(url, `create table thing (id text primary key, ${columns})`)
  const http = await serve([{ id: 'thing', table: 'thing', attributes }], { store: postgres(url) })
  return { url, http, found: async (query) => ids((await http.get(query).expect(200)).body) }
}

test.each([
  ['boolean', false],
  ['integer', -5],
  ['bigint', '9007199254740993'],
  ['float', 1.5e-7],
  ['decimal', '1.25'],
  ['date', '2024-03-01T08:00:00.000Z'],
  ['day', '2024-03-01'],
])('a member that holds no %s is null to filters and sorts', async (type, value) => {
  const doc = { type: 'object', attributes: { size: type } }
  const { url, http, found } = await things('doc jsonb', { doc })
  await queryPostgres(url, `insert into thing values ('a', '{"size": "large"}')`)
  await http.post('/things', resource('thing', 'b', { doc: { size: value } })).expect(201)
  expect(await found(`/things?filter[doc.size]=${value}`)).toEqual(['b'])
  expect(await found('/things?sort=doc.size')).toEqual(['b', 'a'])
})

test('an inet is read and found as it was written', async () => {
  const { http, found } = await things('one inet, many inet[]', { one: 'string', many: 'string[]' })
  const values = { one: '192.0.2.1', many: ['192.0.2.1', '2001:db8::1', '192.0.2.0/24'] }
  const { body } = await http.post('/things', resource('thing', 'a', values)).expect(201)
  expect(body.data.attributes).toEqual(values)
  expect(await found('/things?filter[one]=192.0.2.1')).toEqual(['a'])
  expect(await found('/things?filter[many][has]=2001:db8::1')).toEqual(['a'])
})

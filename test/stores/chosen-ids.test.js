import { postgres } from 'jsonapi-routes/postgres'
import { expect, test } from 'vitest'
import { postgresSchema, queryPostgres, resource, serve } from '../support/index.js'

const note = {
  id: 'note',
  table: 'note',
  key: { type: 'integer' },
  attributes: { open: 'boolean' },
  access: { where: { open: true } },
}

test.each([
  ['smallserial', '32767'],
  ['serial', '2147483647'],
])('an id that a client chose does not use up a %s', async (type, last) => {
  const url = await postgresSchema()
  await queryPostgres(url, `create table note (id ${type} primary key, open boolean)`)
  const http = await serve([note], { store: postgres(url) })
  const post = (id, open = true) => http.post('/notes', resource('note', id, { open }))

  await post(last, false).expect(401)
  expect((await post().expect(201)).body.data.id).toBe('1')
  await post(last).expect(201)
  await post('50').expect(201)
  expect((await post().expect(201)).body.data.id).toBe('51')
})

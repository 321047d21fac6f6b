import Database from 'better-sqlite3'
import { sqlite } from 'jsonapi-routes/sqlite'
import { describe, expect, test } from 'vitest'
import { cleanup, ids, serve } from '../support/index.js'

describe.each([
  ['NOT NULL', 'id integer primary key, bill int not null', 'id'],
  ['a part of the id', 'id int, bill int, primary key (bill, id)', ['bill', 'id']],
])('a mapped to-one that is not required, but whose column is %s', (_, columns, column) => {
  async function served() {
    const database = new Database(':memory:').exec(`
      create table bill (id integer primary key); insert into bill values (1);
      create table line (${columns}); insert into line values (1, 1)`)
    cleanup(() => database.close())
    const bill = { type: 'bill', column: 'bill', inverse: 'lines' }
    const datatypes = [
      { id: 'bill', table: 'bill', key: { type: 'integer' }, relationships: { lines: 'line[]' } },
      { id: 'line', table: 'line', key: { column, type: 'integer' }, relationships: { bill } },
    ]
    return serve(datatypes, { store: sqlite(database) })
  }

  test('restricts the delete of its target', async () => {
    const http = await served()
    const { body } = await http.delete('/bills/1').expect(409)
    expect(body.errors[0].code).toBe('in-use')
    expect(ids((await http.get('/bills/1/lines')).body)).toHaveLength(1)
  })

  test('cannot be emptied from the other end', async () => {
    const http = await served()
    const { body } = await http.patch('/bills/1/relationships/lines', { data: [] }).expect(403)
    expect(body.errors[0].code).toBe('would-orphan')
    expect(ids((await http.get('/bills/1/lines')).body)).toHaveLength(1)
  })
})

import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { setTimeout as pause } from 'node:timers/promises'
import Database from 'better-sqlite3'
import { createApi } from 'jsonapi-routes'
import { sqlite } from 'jsonapi-routes/sqlite'
import { describe, expect, test } from 'vitest'
import { cleanup, ids, resource, serve, tempDir } from '../support/index.js'

const datatypes = [
  { id: 'note', attributes: { rank: 'integer' }, relationships: { seen: 'note[]' } },
]
const newFile = () => join(tempDir(), 'data.db')

function open(path) {
  const database = new Database(path)
  cleanup(() => database.close())
  return database
}

test.each([
  [[''], /give the path/],
  [[{ path: 'a.db' }], /give the path/],
  [['a.db', { readonly: true }], /Did you mean "readOnly"/],
  [['a.db', { synchronous: 'extra' }], /"synchronous" must be one of/],
])('sqlite(...%j) throws at once', (given, message) => {
  expect(() => sqlite(...given)).toThrow(message)
})

test('a file that cannot be opened is named, and left as it is', async () => {
  const text = newFile()
  writeFileSync(text, 'These are notes, and not a database.')
  for (const path of [text, join(tempDir(), 'missing', 'data.db')]) {
    await expect(createApi(datatypes, { store: sqlite(path) }).ready()).rejects.toThrow(
      `Cannot open the SQLite database "${path}"`,
    )
  }
  expect(readFileSync(text, 'utf8')).toBe('These are notes, and not a database.')
})

test('a file is in WAL mode, and is one whole file again after close()', async () => {
  const path = newFile()
  const http = await serve(datatypes, { store: sqlite(path) })
  await http.post('/notes', resource('note', '1')).expect(201)
  await http.get('/notes?include=seen').expect(200)
  await http.api.close()
  expect(readdirSync(dirname(path))).toEqual(['data.db'])
  expect(open(path).pragma('journal_mode', { simple: true })).toBe('wal')
})

test('a write waits for another process without blocking reads', async () => {
  const path = newFile()
  const http = await serve(datatypes, { store: sqlite(path) })
  const other = open(path).exec("begin immediate; insert into note (id) values ('theirs')")
  const write = http.api.resources.create('note', { id: 'ours' })
  await pause(20)
  expect(ids((await http.get('/notes').expect(200)).body)).toEqual([])
  other.exec('commit')
  await write
  expect(ids((await http.get('/notes')).body)).toEqual(['ours', 'theirs'])
})

test('writes that wait too long get 503, and later ones succeed', async () => {
  const path = newFile()
  const http = await serve(
    datatypes,
    { store: sqlite(path, { busyTimeout: 30 }) },
    { expectFaults: true },
  )
  const other = open(path).exec('begin immediate')
  await Promise.all([1, 2, 3].map(() => http.post('/notes', resource('note')).expect(503)))
  other.exec('rollback')
  await http.post('/notes', resource('note')).expect(201)
})

test('many reads at once share a few connections', async () => {
  const { api } = await serve(datatypes, { store: sqlite(newFile()) })
  await api.resources.create('note', { id: '1' })
  const reads = Array.from({ length: 200 }, () => api.resources.list('note', { include: ['seen'] }))
  expect((await Promise.all(reads)).flatMap(ids)).toEqual(Array(200).fill('1'))
})

test('readOnly serves a file and never changes a byte of it', async () => {
  const path = newFile()
  open(path).exec("create table item (id text primary key); insert into item values ('1')")
  const before = readFileSync(path)
  const http = await serve([{ id: 'item', table: 'item' }], {
    store: sqlite(path, { readOnly: true }),
  })
  expect(ids((await http.get('/items').expect(200)).body)).toEqual(['1'])
  expect((await http.delete('/items/1').expect(403)).body.errors[0].code).toBe('read-only')
  await expect(serve(datatypes, { store: sqlite(path, { readOnly: true }) })).rejects.toThrow(
    /may not change it/,
  )
  expect(readFileSync(path)).toEqual(before)
})

test('a database of your own works with safe integers, and stays open', async () => {
  const database = open(':memory:').defaultSafeIntegers()
  const http = await serve(datatypes, { store: sqlite(database) })
  const { body } = await http.post('/notes', resource('note', '1', { rank: 3 })).expect(201)
  expect(body.data.attributes).toEqual({ rank: 3 })
  await http.api.close()
  expect(database.prepare('select rank from note').get()).toEqual({ rank: 3n })
})

test('two APIs can share a store', async () => {
  const store = sqlite()
  const [first, second] = [
    await serve(datatypes, { store }),
    await serve([...datatypes, { id: 'tag' }], { store }),
  ]
  await first.post('/notes', resource('note', '1')).expect(201)
  await second.post('/tags', resource('tag', '1')).expect(201)
  expect(ids((await second.get('/notes')).body)).toEqual(['1'])
})

test('a full database gets 503, and keeps what it had', async () => {
  const database = open(newFile())
  const model = [{ id: 'note', attributes: { text: 'string' } }]
  const http = await serve(model, { store: sqlite(database) }, { expectFaults: true })
  database.pragma(`max_page_count = ${database.pragma('page_count', { simple: true })}`)
  await http.post('/notes', resource('note', '1', { text: 'short' })).expect(201)
  await http.post('/notes', resource('note', '2', { text: 'x'.repeat(50_000) })).expect(503)
  expect(ids((await http.get('/notes')).body)).toEqual(['1'])
})

describe('the constraints of a mapped table', () => {
  const attributes = {
    code: 'string',
    price: 'integer',
    name: 'string',
    owner: 'integer',
    later: 'integer',
    twice: 'integer',
  }
  const mapped = [{ id: 'item', table: 'item', key: { type: 'integer' }, attributes }]

  async function served(options) {
    const database = open(':memory:').exec(`
      create table item (
        id integer primary key, code text unique on conflict rollback, price int check (price > 0),
        name text not null, owner int references item,
        later int references item deferrable initially deferred, twice int as (price * 2));
      insert into item (id, code, name) values (1, 'a', 'A'), (2, 'b', 'B');
      update item set later = 1 where id = 2`)
    return serve(mapped, { store: sqlite(database), ...options })
  }

  test.each([
    ['code', 'a', 409],
    ['price', 0, 422],
    ['name', null, 422],
    ['owner', 9, 404],
    ['later', 9, 404],
    ['twice', 2, 422],
  ])('refuse %s: %j with an error that points at it', async (name, value, status) => {
    const http = await served()
    const { body } = await http.post(
      '/items',
      resource('item', undefined, { name: 'C', [name]: value }),
    )
    expect(body.errors).toMatchObject([
      { status: String(status), source: { pointer: `/data/attributes/${name}` } },
    ])
    expect(ids((await http.get('/items')).body)).toEqual(['1', '2'])
  })

  test('refuse a delete at the commit', async () => {
    expect((await (await served()).delete('/items/1').expect(409)).body.errors[0].code).toBe(
      'in-use',
    )
  })

  test('cannot leave half a write behind by ending the transaction themselves', async () => {
    async function afterUpdate({ resources }) {
      await resources.create('item', { name: 'C', code: 'a' }).catch(() => {})
      await resources.create('item', { name: 'D' }).catch(() => {})
    }
    const http = await served({ hooks: { item: { afterUpdate } } })
    await http.patch('/items/1', resource('item', '1', { name: 'New' })).expect(409)
    const { data } = (await http.get('/items')).body
    expect(data.map((item) => item.attributes.name)).toEqual(['A', 'B'])
  })
})

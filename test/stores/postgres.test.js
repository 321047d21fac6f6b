import { randomBytes } from 'node:crypto'
import { createApi } from 'jsonapi-routes'
import { postgres } from 'jsonapi-routes/postgres'
import pg from 'pg'
import { expect, test } from 'vitest'
import { cleanup, ids, postgresSchema, queryPostgres, resource, serve } from '../support/index.js'

const datatypes = [
  {
    id: 'note',
    attributes: { title: { unique: true }, extra: 'json' },
    relationships: { next: 'note' },
  },
]

async function ownPool(max = 1) {
  const pool = new pg.Pool({ connectionString: await postgresSchema(), max })
  cleanup(() => pool.end())
  return pool
}

async function otherClient(url) {
  const client = new pg.Client(url)
  await client.connect()
  cleanup(() => client.end())
  return client
}

const named = async (pool) => (await pool.query('select name from pg_prepared_statements')).rowCount

test.each([
  [[undefined], /give a URL/],
  [['blog'], /give a URL/],
  [[new pg.Client()], /or a pg Pool/],
  [['postgres://x', { poolsize: 1 }], /Did you mean "poolSize"/],
  [[new pg.Pool(), { poolSize: 1 }], /on your own Pool/],
])('mistake %# in the arguments throws at once', (given, message) => {
  expect(() => postgres(...given)).toThrow(message)
})

test('a pool of your own keeps its parsers and settings, and stays open', async () => {
  const pool = await ownPool()
  const http = await serve(datatypes, { store: postgres(pool, { statementTimeout: 12_345 }) })
  await http.post('/notes', resource('note', '1', { extra: [1] })).expect(201)
  await http.api.close()
  const { rows } = await pool.query(
    "select extra, current_setting('statement_timeout') as t from note",
  )
  expect(rows).toEqual([{ extra: [1], t: '0' }])
})

test('a connection holds a bounded number of named statements', async () => {
  const pool = await ownPool()
  const { api } = await serve(datatypes, { store: postgres(pool) })
  const counts = []
  for (let size = 1; size <= 300; size++) {
    await api.resources.list('note', { page: { size } })
    if (size % 50 === 0) counts.push(await named(pool))
  }
  expect(Math.min(...counts)).toBeGreaterThan(0)
  expect(Math.max(...counts)).toBeLessThanOrEqual(256)
})

test('behind a pooler, nothing is left on a connection', async () => {
  const pool = await ownPool()
  const http = await serve(datatypes, {
    store: postgres(pool, { pooler: true, statementTimeout: 9000 }),
  })
  await http.post('/notes', resource('note', '1')).set('idempotency-key', 'k').expect(201)
  expect(ids((await http.get('/notes?include=next').expect(200)).body)).toEqual(['1'])
  expect(await named(pool)).toBe(0)
  const left = await pool.query(`
    select name from pg_settings where source = 'session'
    union select locktype from pg_locks where pid = pg_backend_pid() and locktype = 'advisory'`)
  expect(left.rows).toEqual([])
})

test.each([false, true])(
  'a statement that takes too long gets 503 (pooler: %s)',
  async (pooler) => {
    const url = await postgresSchema()
    const store = postgres(url, { statementTimeout: 500, pooler })
    const http = await serve(datatypes, { store }, { expectFaults: true })
    const other = await otherClient(url)
    await other.query('begin; lock table note')
    const blocked = await Promise.all([http.get('/notes'), http.post('/notes', resource('note'))])
    for (const { body } of blocked) {
      expect(body.errors).toMatchObject([
        { status: '503', detail: expect.stringMatching(/too long/) },
      ])
    }
    await other.query('rollback')
    expect(ids((await http.get('/notes').expect(200)).body)).toEqual([])
  },
)

test('a write that collides is tried again, and at last gets 409', async () => {
  const url = await postgresSchema()
  const http = await serve(datatypes, { store: postgres(url) })
  await queryPostgres(
    url,
    `create sequence attempts;
     create function collide() returns trigger language plpgsql as $$ begin
       if nextval('attempts') < 3 or new.id = 'never' then raise deadlock_detected; end if;
       return new;
     end $$;
     create trigger collide before insert on note for each row execute function collide()`,
  )
  await http.post('/notes', resource('note', 'third time')).expect(201)
  const { body } = await http.post('/notes', resource('note', 'never')).expect(409)
  expect(body.errors[0].code).toBe('conflict')
  expect(await queryPostgres(url, 'select last_value::int from attempts')).toEqual([
    { last_value: 8 },
  ])
})

test('connections that were ended while idle cost no request', async () => {
  const url = await postgresSchema()
  const name = `idle-${randomBytes(6).toString('hex')}`
  const http = await serve(datatypes, { store: postgres(`${url}&application_name=${name}`) })
  const other = await otherClient(url)
  for (const send of [() => http.get('/notes'), () => http.post('/notes', resource('note'))]) {
    await Promise.all([http.get('/notes'), http.get('/notes'), http.get('/notes')])
    const ours =
      'select pg_terminate_backend(pid) from pg_stat_activity where application_name = $1'
    expect((await other.query(ours, [name])).rowCount).toBeGreaterThan(0)
    expect((await send()).ok).toBe(true)
  }
})

test('a mapped column can be widened while the server runs', async () => {
  const url = await postgresSchema()
  await queryPostgres(url, 'create table item (id text primary key, name varchar(5))')
  const mapped = [{ id: 'item', table: 'item', attributes: { name: 'string' } }]
  const http = await serve(mapped, { store: postgres(url, { poolSize: 1 }) })
  await http.post('/items', resource('item', '1')).expect(201)
  await http.get('/items').expect(200)
  await queryPostgres(url, 'alter table item alter name type text')
  await http.get('/items').expect(200)
  await http.post('/items', resource('item', '2')).expect(201)
})

test('tables go in the schema of the store, or of their datatype', async () => {
  const url = await postgresSchema()
  const [home, other] = ['Home "a"', 'other'].map((name) => name + randomBytes(6).toString('hex'))
  const quoted = [home, other].map(pg.escapeIdentifier)
  cleanup(() => queryPostgres(url, `drop schema if exists ${quoted} cascade`))
  const model = [
    { id: 'note', relationships: { tags: 'tag[]' } },
    { id: 'tag', schema: other },
  ]
  const { api } = await serve(model, { store: postgres(url, { schema: home }) })
  await api.resources.create('tag', { id: 't' })
  await api.resources.create('note', { tags: ['t'] })
  const joined = `select id from ${quoted[0]}.note_tags join ${quoted[1]}.tag on id = target_id`
  expect(await queryPostgres(url, joined)).toEqual([{ id: 't' }])

  const mapped = await serve([{ id: 'label', table: 'tag', schema: other }], {
    store: postgres(url),
  })
  expect(ids((await mapped.get('/labels')).body)).toEqual(['t'])
})

test('JSON comes back in the order that it was sent in', async () => {
  const http = await serve(datatypes, {}, { store: 'postgres' })
  const extra = { zebra: 1, a: { longer: 'a\0b', b: 1e300 } }
  await http.post('/notes', resource('note', '1', { extra })).expect(201)
  expect((await http.get('/notes/1')).text).toContain(JSON.stringify(extra))
})

test('a text that is too long for its index is refused by name', async () => {
  const http = await serve(datatypes, {}, { store: 'postgres' })
  const title = randomBytes(3000).toString('base64')
  const { body } = await http.post('/notes', resource('note', '1', { title })).expect(422)
  expect(body.errors[0].source).toEqual({ pointer: '/data/attributes/title' })
})

test('a read-only store or session refuses writes with 403', async () => {
  const url = await postgresSchema()
  await serve(datatypes, { store: postgres(url) })
  const replica = `${url}+-cdefault_transaction_read_only%3Don`
  for (const store of [postgres(url, { readOnly: true }), postgres(replica)]) {
    const http = await serve(datatypes, { store })
    await http.get('/notes').expect(200)
    await http.post('/notes', resource('note')).expect(403)
  }
})

test('a database that does not exist is named at start-up', async () => {
  const url = new URL(process.env.TEST_POSTGRES_URL)
  url.pathname = '/misspelt'
  const api = createApi(datatypes, { store: postgres(url.href) })
  cleanup(() => api.close())
  await expect(api.ready()).rejects.toThrow(/"misspelt" does not exist/)
})

import { describe, expect, test } from 'vitest'
import { emptyDatabase } from '../migrations/database.js'
import { ids, resource, serve, stores } from '../support/index.js'

const mapped = [{ id: 'item', table: 'item', attributes: { name: 'string' } }]
const post = (http, key, name = 'A') =>
  http.post('/items', resource('item', undefined, { name })).set('idempotency-key', key)

describe.each(stores)('over mapped tables on %s', (kind) => {
  async function legacy() {
    const database = await emptyDatabase(kind)
    await database.run("create table item (id text primary key, name text check (name <> 'bad'))")
    return database
  }

  test('the first key makes the table for keys, even when several come at once', async () => {
    const database = await legacy()
    const servers = [
      await serve(mapped, { store: database.store() }),
      await serve(mapped, { store: database.store() }),
    ]
    await post(servers[0], 'k', 'bad').expect(422)
    await expect(database.query('select 1 from jsonapi_idempotency')).rejects.toThrow(
      /jsonapi_idempotency/,
    )
    await Promise.all([0, 1, 0, 1, 0, 1].map((at) => post(servers[at], 'k').expect(201)))
    expect(ids((await servers[0].get('/items')).body)).toHaveLength(1)
  })

  test('with migrate off, a key is refused and not ignored', async () => {
    const http = await serve(mapped, { store: (await legacy()).store({ migrate: false }) })
    const { body } = await post(http, 'k').expect(400)
    expect(body.errors[0].source).toEqual({ header: 'Idempotency-Key' })
    expect(ids((await http.get('/items')).body)).toEqual([])
  })

  test('expired keys are free again, and are cleared away', async () => {
    const database = await legacy()
    const http = await serve(mapped, { store: database.store() })
    for (const key of 'abc') await post(http, key).expect(201)
    await database.run('update jsonapi_idempotency set expires_at = 1')
    await post(http, 'a', 'B').expect(201)
    expect(await database.query('select 1 from jsonapi_idempotency')).toHaveLength(1)
  })
})

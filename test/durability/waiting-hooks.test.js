import { setImmediate as turn } from 'node:timers/promises'
import Database from 'better-sqlite3'
import { ApiError } from 'jsonapi-routes'
import { postgres } from 'jsonapi-routes/postgres'
import { sqlite } from 'jsonapi-routes/sqlite'
import { describe, expect, test } from 'vitest'
import { ids, resource, serve } from '../support/index.js'
import { datatypes } from './datatypes.js'
import { gate, newLocation } from './processes.js'

const makers = {
  'SQLite in memory': () => sqlite(),
  'a SQLite file': async () => sqlite(await newLocation('sqlite')),
  'a given SQLite database': async () => sqlite(new Database(await newLocation('sqlite'))),
  PostgreSQL: async () => postgres(await newLocation('postgres')),
  'one PostgreSQL connection': async () => postgres(await newLocation('postgres'), { poolSize: 1 }),
}

describe.each(Object.keys(makers))('on %s', (name) => {
  /** Serves with a hook that holds the account "held" until `release` opens, and then calls `end`. */
  async function holding(end = () => {}) {
    const [reached, release] = [gate(), gate()]
    async function afterCreate({ record }) {
      if (record.id !== 'held') return
      reached.open()
      await release.opened
      end()
    }
    const store = await makers[name]()
    const http = await serve(datatypes, { store, hooks: { account: { afterCreate } } })
    const held = http.post('/accounts', resource('account', 'held')).then((response) => response)
    await reached.opened
    return { http, held, release }
  }

  test('requests during a transaction that fails neither see its rows nor lose their own', async () => {
    const { http, held, release } = await holding(() => {
      throw new ApiError(409, 'No.')
    })
    const { resources } = http.api
    const during = [
      resources.list('account'),
      resources.list('account', { include: ['tags'], page: { total: true } }),
    ]
    const own = resources.create('account', { id: 'own' })
    // With a connection to spare they are answered now; with none they wait their turn.
    if (['a SQLite file', 'PostgreSQL'].includes(name)) await Promise.all(during)
    else await turn()
    release.open()
    expect((await held).status).toBe(409)
    await own
    for (const list of await Promise.all(during)) expect(ids(list)).not.toContain('held')
    expect(ids((await http.get('/accounts')).body)).toEqual(['own'])
  })

  test('a hook can use resources, its own or those of the API', async () => {
    async function afterCreate({ record, resources }) {
      await turn()
      await resources.create('entry', { id: 'a', account: record.id })
      await http.api.resources.create('entry', { id: 'b', account: record.id })
      const { entries } = await http.api.resources.get('account', record.id, {
        include: ['entries'],
      })
      await resources.create('tag', { id: `saw ${entries.length}` })
    }
    const store = await makers[name]()
    const http = await serve(datatypes, { store, hooks: { account: { afterCreate } } })
    await http.post('/accounts', resource('account', '1')).expect(201)
    expect(ids((await http.get('/tags')).body)).toEqual(['saw 2'])
  })

  test('close() lets a running request finish', async () => {
    const { http, held, release } = await holding()
    const order = []
    const closing = http.api.close().then(() => order.push('closed'))
    await http.get('/accounts').expect(503)
    order.push('released')
    release.open()
    expect((await held).status).toBe(201)
    await closing
    expect(order).toEqual(['released', 'closed'])
  })
})

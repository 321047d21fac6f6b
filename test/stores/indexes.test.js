import Database from 'better-sqlite3'
import { postgres } from 'jsonapi-routes/postgres'
import { sqlite } from 'jsonapi-routes/sqlite'
import pg from 'pg'
import { beforeAll, describe, expect, test } from 'vitest'
import { cleanup, postgresSchema, serve, stores } from '../support/index.js'

const datatypes = [
  {
    id: 'item',
    attributes: {
      rank: { type: 'integer', index: true, required: true },
      score: { type: 'integer', index: true },
      price: { type: 'decimal', index: true },
    },
    relationships: { owner: 'user', fans: 'user[]' },
  },
  {
    id: 'user',
    relationships: {
      items: { type: 'item[]', inverse: 'owner' },
      likes: { type: 'item[]', inverse: 'fans' },
    },
  },
]

const fill = `
  insert into "user" values ('a'), ('b');
  insert into item (id, rank, score, price, owner_id)
    with recursive counter (n) as (select 1 union all select n + 1 from counter where n < 12000)
    select 'i' || (100000 + n), n % 3, nullif(n % 3, 0), nullif(n % 3, 0),
      case when n % 2 = 0 then 'a' else 'b' end from counter;
  insert into item_fans select id, owner_id from item`

// Each gives a store, and the most rows that one step of the statements since the last call took.
const watchers = {
  async sqlite() {
    const database = new Database(':memory:')
    const prepare = database.prepare.bind(database)
    let rows = 0
    database.function('visit', { varargs: true }, () => ++rows)
    // First in a WHERE and on the id alone, this is called for each row that is read.
    database.prepare = (sql) =>
      prepare(
        sql.replace(
          /FROM "(item|item_fans)" AS ("\w+")(.*?)( WHERE | ORDER BY )/g,
          (_, table, alias, join, next) => {
            const visit = `visit(${alias}.${table === 'item' ? 'id' : 'source_id'})`
            return `FROM "${table}" AS ${alias}${join} WHERE ${visit}${next === ' WHERE ' ? ' AND ' : next}`
          },
        ),
      )
    const visited = () => [rows, (rows = 0)][0]
    return { store: sqlite(database), load: () => database.exec(fill), visited }
  },

  async postgres() {
    const pool = new pg.Pool({ connectionString: await postgresSchema() })
    cleanup(() => pool.end())
    const seen = []
    pool.on('connect', (client) => {
      const query = client.query.bind(client)
      client.query = (config, ...rest) => {
        if (config.name) seen.push(config)
        return query(config, ...rest)
      }
    })
    const most = (plan) =>
      Math.max(
        (plan['Actual Rows'] + (plan['Rows Removed by Filter'] ?? 0)) * plan['Actual Loops'],
        ...(plan.Plans ?? []).map(most),
      )
    async function visited() {
      const explain = ({ text, values }) =>
        pool.query(`explain (analyze, format json) ${text}`, values)
      const results = await Promise.all(seen.splice(0).map(explain))
      return Math.max(0, ...results.map(({ rows }) => most(rows[0]['QUERY PLAN'][0].Plan)))
    }
    const load = () =>
      pool.query(`${fill}; analyze item, item_fans, "user"`).then(() => seen.splice(0))
    return { store: postgres(pool), load, visited }
  },
}

describe.each(stores)('a page of 12,000 records on %s', (kind) => {
  let http, visited

  beforeAll(async () => {
    const watcher = await watchers[kind]()
    http = await serve(datatypes, { store: watcher.store, limits: { maxPageSize: 10_000 } })
    await watcher.load()
    visited = watcher.visited
  })

  async function expectCheap(link) {
    await visited()
    const { body } = await http.get(link).expect(200)
    expect(body.data).toHaveLength(5)
    const rows = await visited()
    expect(rows, link).toBeGreaterThan(0)
    expect(rows, link).toBeLessThan(200)
    return body.links
  }

  const sorts = ['id', 'rank', 'score', 'price'].flatMap((name) => [name, `-${name}`])
  test.each([
    ...sorts.map((sort) => `/items?sort=${sort}`),
    '/users/a/items?sort=id',
    '/users/a/likes?sort=id',
  ])('reads few rows for %s: first, further on, and backwards', async (path) => {
    await expectCheap(`${path}&page[size]=5`)
    // One place is among the nulls, in either direction, and the other among ties.
    const depths = path.startsWith('/users')
      ? [3000]
      : path.includes('-')
        ? [2000, 6000]
        : [6000, 10_000]
    for (const depth of depths) {
      const route = http.api.routes.find(
        (each) => each.path === path.split('?')[0].replace('/a/', '/{id}/'),
      )
      const far = await route.handler({
        method: 'GET',
        path: `${path}&fields[item]=&page[size]=${depth}`,
        params: { id: 'a' },
      })
      const links = await expectCheap(far.body.links.next.replace(`=${depth}`, '=5'))
      await expectCheap(links.prev)
    }
  })
})

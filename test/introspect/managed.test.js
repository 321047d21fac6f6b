import { join } from 'node:path'
import { postgres } from 'jsonapi-routes/postgres'
import { sqlite } from 'jsonapi-routes/sqlite'
import { expect, test } from 'vitest'
import { ids, linkage, postgresSchema, resource, serve, stores, tempDir } from '../support/index.js'
import { introspectPostgres, introspectSqlite } from './databases.js'

const datatypes = {
  article: { attributes: { title: 'string' }, relationships: { author: 'user', tags: 'tag[]' } },
  tag: {},
  user: { relationships: { friends: 'user[]' } },
}

test.each(stores)('tables that the library made in %s, without its bookkeeping', async (kind) => {
  const location = kind === 'sqlite' ? join(tempDir(), 'blog.sqlite') : await postgresSchema()
  const own = await serve(datatypes, { store: { sqlite, postgres }[kind](location) })
  await own.post('/tags', resource('tag', 'a')).expect(201)
  await own
    .post('/articles', resource('article', '1', { title: 'One' }, { tags: linkage('tag', ['a']) }))
    .set('idempotency-key', 'first')
    .expect(201)

  const found = await { sqlite: introspectSqlite, postgres: introspectPostgres }[kind](location)
  expect(found.links).toEqual({
    article: ['author: user', 'tags: tag[]'],
    tag: ['articles: article[]'],
    user: ['articles: article[]', 'friends: user[]', 'friendOf: user[]'],
  })
  expect(ids((await (await found.serve()).get('/tags/a/articles')).body)).toEqual(['1'])
})

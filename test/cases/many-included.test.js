import { describe, expect, test, beforeAll } from 'vitest'
import { linkage, pairs, resource, serve, serveRoutes, stores } from '../support/index.js'
import { datatypes, operate } from './model.js'

const authors = Array.from({ length: 1001 }, (_, index) => `u${index}`)

describe.each(stores)('an article with 1,001 commenters on %s', (store) => {
  let api
  beforeAll(async () => {
    const options = { operationsEndpoint: 'operations', limits: { operations: 3000 } }
    const http = await serve(datatypes, options, { store })
    const article = linkage('article', 1)
    const documents = authors.flatMap((id) => [
      resource('user', id),
      resource('comment', id, {}, { article, author: linkage('user', id) }),
    ])
    await operate(
      http,
      [article, ...documents].map(({ data }) => ({ op: 'add', data })),
    ).expect(200)
    api = http.api
  })

  test.each(pairs.filter((pair) => pair.store === store))(
    'includes all of them on $adapter',
    async (pair) => {
      const http = await serveRoutes(api.routes, pair)
      const { body } = await http.get('/articles/1?include=comments.author').expect(200)
      const users = body.included.filter(({ type }) => type === 'user').map(({ id }) => id)
      expect(users.sort()).toEqual(authors.toSorted())
      expect(body.data.relationships.comments.data).toHaveLength(1001)
    },
  )
})

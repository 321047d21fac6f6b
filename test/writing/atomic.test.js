import { beforeEach, describe, expect, test } from 'vitest'
import { serve, stores } from '../support/index.js'

const atomic = 'application/vnd.api+json; ext="https://jsonapi.org/ext/atomic"'
const datatypes = [
  { id: 'user', key: { type: 'integer' }, attributes: { name: { unique: true } } },
  {
    id: 'post',
    attributes: { mainTitle: { required: true } },
    relationships: { author: 'user', fans: 'user[]', editors: 'user[]' },
  },
  { id: 'log', access: { actions: { GET: 'all' } } },
  { id: 'secret', internal: true },
]
const options = {
  operationsEndpoint: 'operations',
  prefix: 'v1',
  exclude: ['users/id', 'posts/id/editors'],
}
const addUser = (lid, name = lid) => ({
  op: 'add',
  data: { type: 'user', lid, attributes: { name } },
})
const addPost = (more) => ({
  op: 'add',
  data: { type: 'post', attributes: { mainTitle: 'a' }, ...more },
})

describe.each(stores)('atomic operations on %s', (store) => {
  let http
  const run = (...operations) =>
    http.post('/api/v1/operations', { 'atomic:operations': operations }).set('content-type', atomic)
  beforeEach(async () => void (http = await serve(datatypes, options, { store, mount: '/api' })))

  test('later operations name earlier records by lid, and results are in order', async () => {
    const [ann, bo, post] = [
      ['user', 'ann'],
      ['user', 'bo'],
      ['post', 'ann'],
    ].map(([type, lid]) => ({ type, lid }))
    const { body } = await run(
      addUser('ann'),
      addUser('bo'),
      addPost({ lid: 'ann', relationships: { author: { data: ann }, fans: { data: [ann] } } }),
      { op: 'update', data: { ...post, attributes: { mainTitle: 'b' } } },
      { op: 'add', ref: { ...post, relationship: 'fans' }, data: [bo] },
      { op: 'remove', ref: { ...post, relationship: 'fans' }, data: [ann] },
      { op: 'update', ref: { ...post, relationship: 'author' }, data: bo },
    )
      .expect(200)
      .expect('content-type', atomic)
    const results = body['atomic:results']
    expect(results.map(({ data }) => data?.attributes)).toEqual([
      { name: 'ann' },
      { name: 'bo' },
      { mainTitle: 'a' },
      { mainTitle: 'b' },
      undefined,
      undefined,
      undefined,
    ])
    const stored = await http.api.resources.get('post', results[2].data.id, {
      include: ['fans', 'author'],
    })
    expect(stored).toMatchObject({ author: { name: 'bo' }, fans: [{ name: 'bo' }] })
  })

  test('a remove that carries linkage but names no relationship deletes nothing', async () => {
    await run(addPost({ id: 'p' })).expect(200)
    const ref = { type: 'post', id: 'p' }
    const fan = { type: 'user', id: '1' }
    for (const operation of [
      { ref: { ...ref, relation: 'fans' }, data: [fan] },
      { href: '/v1/posts/p', data: [] },
      { ref, data: fan },
      { ref, data: { ...ref, id: 'q' } },
    ]) {
      const { body } = await run({ op: 'remove', ...operation }).expect(400)
      expect(body.errors[0].source.pointer).toBe('/atomic:operations/0/data')
    }
    await run({ op: 'remove', ref, data: { ...ref, attributes: {} } }).expect(204)
    await http.get('/api/v1/posts/p').expect(404)
  })

  test('an href is a link from a response, or a path below the mount', async () => {
    const { body } = await run({ ...addPost({ id: 'a/b' }), href: '/v1/posts' }).expect(200)
    const { links, relationships } = body['atomic:results'][0].data
    await run(
      { op: 'update', href: relationships.fans.links.self, data: [] },
      { op: 'remove', href: links.self },
    ).expect(204)
    await http.get(links.self).expect(404)
  })

  test.each([
    [addUser('again', 'ann'), 409, '/data/attributes/name'],
    [addPost({ attributes: { 'main-title': 1 } }), 422, '/data/attributes/main-title'],
    [
      addPost({ relationships: { author: { data: { type: 'user', id: '99' } } } }),
      404,
      '/data/relationships/author',
    ],
    [
      addPost({ relationships: { author: { data: { type: 'user', lid: 'later' } } } }),
      400,
      '/data/relationships/author/data/lid',
    ],
    [addUser('ann', 'other'), 400, '/data/lid'],
    [{ op: 'remove', ref: { type: 'post', id: 'none' } }, 404, ''],
    [
      { op: 'update', ref: { type: 'post', id: '1' }, data: { type: 'post', id: '2' } },
      409,
      '/data/id',
    ],
    [
      {
        op: 'add',
        ref: { type: 'post', id: '1', relationship: 'fans' },
        data: [{ type: 'user', id: '99' }],
      },
      404,
      '/data',
    ],
    [{ op: 'add', ref: { type: 'post', id: '1', relationship: 'author' }, data: null }, 400, '/op'],
    [{ op: 'get', ref: { type: 'post', id: '1' } }, 400, '/op'],
    [{ op: 'remove' }, 400, ''],
    [{ op: 'remove', ref: { type: 'post', id: '1' }, href: '/v1/posts/1' }, 400, ''],
    [{ op: 'remove', href: 'https://elsewhere.example/v1/posts/1' }, 404, '/href'],
    [{ op: 'remove', ref: { type: 'user', lid: 'ann' } }, 403, ''],
    [{ op: 'update', ref: { type: 'post', id: '1', relationship: 'editors' }, data: [] }, 403, ''],
    [addPost({ relationships: { editors: { data: [] } } }), 403, '/data/relationships/editors'],
    [{ op: 'add', data: { type: 'log' } }, 401, ''],
    [{ op: 'add', data: { type: 'secret' } }, 404, '/data/type'],
  ])('%j fails, is pointed at, and undoes the others', async (failing, status, below) => {
    const { body } = await run(
      addUser('ann'),
      addPost({ id: '1' }),
      failing,
      addUser('later'),
    ).expect(status)
    expect(body.errors[0].source).toEqual({ pointer: `/atomic:operations/2${below}` })
    for (const type of ['user', 'post'])
      expect((await http.api.resources.list(type)).data).toEqual([])
  })

  test('the document must hold operations and nothing that rules them out', async () => {
    await run().expect(400)
    await http.post('/api/v1/operations', { data: { type: 'user' } }).expect(400)
    await http
      .post('/api/v1/operations', { 'atomic:operations': [addUser('a')], included: [] })
      .expect(400)
    await http
      .post('/api/v1/operations?include=author', { 'atomic:operations': [addUser('a')] })
      .expect(400)
  })
})

import { ApiError } from 'jsonapi-routes'
import { describe, expect, test } from 'vitest'
import { linkage, resource, serve, stores } from '../support/index.js'

const datatypes = [
  { id: 'log', internal: true, attributes: { text: { unique: true } } },
  { id: 'tag', relationships: { posts: 'post[]' } },
  { id: 'user', relationships: { posts: 'post[]' } },
  {
    id: 'post',
    attributes: {
      mainTitle: { required: true },
      slug: { required: true, default: 'x', maxLength: 9 },
      labels: 'string[]',
    },
    relationships: {
      author: { type: 'user', inverse: 'posts' },
      tags: { type: 'tag[]', inverse: 'posts' },
    },
  },
  {
    id: 'comment',
    attributes: { slug: { required: true, readOnly: true }, text: { required: true } },
    relationships: { post: { type: 'post', onDelete: 'cascade' } },
  },
]
const names = [
  'beforeCreate',
  'afterCreate',
  'beforeUpdate',
  'afterUpdate',
  'beforeDelete',
  'afterDelete',
  'afterCommit',
]
const post = (id, attributes = { mainTitle: 'a' }, relationships) =>
  resource('post', id, attributes, relationships)

describe.each(stores)('hooks on %s', (store) => {
  const start = (hooks, setup) =>
    serve(datatypes, { hooks, operationsEndpoint: 'operations' }, { store, ...setup })
  const logs = async (http) =>
    (await http.api.resources.list('log', { sort: ['text'] })).data.map(({ text }) => text)

  test('they run for every way that a record changes', async () => {
    const heard = []
    const listen = Object.fromEntries(
      names.map((name) => [name, ({ record }) => void heard.push(`${name} ${record.type}`)]),
    )
    const http = await start({ post: listen, comment: { afterDelete: listen.afterDelete } })
    const hear = async (request) => {
      heard.length = 0
      await request
      return heard.join()
    }
    const [created, updated] = ['Create', 'Update'].map(
      (verb) => `before${verb} post,after${verb} post,afterCommit post`,
    )
    const { resources } = http.api
    await resources.create('user', { id: 'u' })
    await resources.create('tag', { id: 't' })
    expect(await hear(http.post('/posts', post('1')).expect(201))).toBe(created)
    expect(
      await hear(
        http
          .post('/operations', { 'atomic:operations': [{ op: 'add', ...post('2') }] })
          .expect(200),
      ),
    ).toBe(created)
    expect(await hear(resources.update('post', '1', { slug: 'y' }))).toBe(updated)
    expect(await hear(http.patch('/posts/1', post('1')).expect(200))).toBe('')
    expect(
      await hear(http.post('/users/u/relationships/posts', linkage('post', ['1'])).expect(204)),
    ).toBe(updated)
    expect(
      await hear(http.post('/tags/t/relationships/posts', linkage('post', ['1'])).expect(204)),
    ).toBe(updated)
    expect(await hear(http.delete('/users/u').expect(204))).toBe(updated)
    expect(await hear(http.delete('/tags/t').expect(204))).toBe(updated)
    await resources.create('comment', { slug: 's', text: 't', post: '1' })
    expect(await hear(http.delete('/posts/1').expect(204))).toBe(
      'beforeDelete post,afterDelete post,afterDelete comment,afterCommit post',
    )
  })

  test('they see the old and new record and the links, and may change values', async () => {
    let seen
    const beforeUpdate = async ({ record, previous, links }) => {
      seen = { from: previous.mainTitle, to: record.mainTitle, links }
      record.labels.push('edited')
      record.author = 'u'
    }
    const http = await start({
      post: { beforeUpdate, beforeCreate: ({ record }) => (record.id = record.mainTitle) },
    })
    for (const [type, id] of [
      ['user', 'u'],
      ['tag', 't'],
    ])
      await http.api.resources.create(type, { id })
    await http
      .post('/posts', post(undefined, { mainTitle: 'a', labels: [] }))
      .expect(201)
      .expect('location', '/posts/a')
    const { body } = await http
      .patch('/posts/a', post('a', { mainTitle: 'b' }, { tags: linkage('tag', ['t']) }))
      .expect(200)
    expect(seen).toEqual({
      from: 'a',
      to: 'b',
      links: { tags: { added: [{ type: 'tag', id: 't' }], removed: [] } },
    })
    expect(body.data).toMatchObject({
      attributes: { labels: ['edited'] },
      relationships: { author: { data: { id: 'u' } } },
    })
  })

  test('a hook may supply a required value, and missing input is still a 422', async () => {
    const http = await start({
      comment: { beforeCreate: ({ record }) => (record.slug = record.text.toLowerCase()) },
    })
    const { body } = await http
      .post('/comments', resource('comment', '1', { text: 'Hi' }))
      .expect(201)
    expect(body.data.attributes.slug).toBe('hi')
    const refused = await http.post('/comments', resource('comment', '2')).expect(422)
    expect(refused.body.errors.map(({ source }) => source.pointer)).toContain(
      '/data/attributes/text',
    )
  })

  test("a hook's values are checked too", async () => {
    const http = await start(
      {
        post: { beforeCreate: ({ record }) => Object.assign(record, JSON.parse(record.mainTitle)) },
      },
      { expectFaults: true },
    )
    const send = (values) => http.post('/posts', post('1', { mainTitle: JSON.stringify(values) }))
    await send({ slug: 'far too long' }).expect(422)
    await send({ author: 'nobody' }).expect(404)
    await send({ slgu: 'x' }).expect(500)
    expect(http.faults[0].message).toContain('Did you mean "slug"?')
  })

  test('an ApiError aborts all of the write, and any other fault is a 500 that reveals nothing', async () => {
    const afterCreate = async ({ record, resources }) => {
      await resources.create('log', { text: record.id })
      if (record.id === 'bug') throw new Error('the password is hunter2')
      throw new ApiError({
        status: 422,
        detail: 'No.',
        source: { pointer: '/data/attributes/mainTitle' },
      })
    }
    const http = await start(
      { post: { afterCreate, afterCommit: () => expect.unreachable() } },
      { expectFaults: true },
    )
    const { body } = await http.post('/posts', post('1', { 'main-title': 'a' })).expect(422)
    expect(body.errors).toMatchObject([
      { detail: 'No.', source: { pointer: '/data/attributes/main-title' } },
    ])
    expect((await http.post('/posts', post('bug')).expect(500)).text).not.toContain('hunter2')
    expect(http.faults.map(({ message }) => message)).toEqual(['the password is hunter2'])
    expect([await logs(http), (await http.get('/posts')).body.data]).toEqual([[], []])
  })

  test("calls in a hook join its transaction: in parallel, unawaited, caught, or on the API's own object", async () => {
    const afterCreate = async ({ resources }) => {
      await Promise.all(['a', 'b'].map((text) => resources.create('log', { text })))
      await expect(resources.create('log', { text: 'a' })).rejects.toMatchObject({ status: 409 })
      await http.api.resources.create('log', { text: 'c' })
      resources.create('log', { text: 'd' })
    }
    const http = await start({ post: { afterCreate } })
    await http.post('/posts', post('1')).expect(201)
    expect(await logs(http)).toEqual(['a', 'b', 'c', 'd'])
  })

  test('afterCommit can write, and its fault does not fail the request', async () => {
    const afterCommit = async ({ operation, resources }) => {
      await resources.create('log', { text: operation })
      throw new Error('the mail server is down')
    }
    const http = await start({ post: { afterCommit } }, { expectFaults: true })
    await http.post('/posts', post('1')).expect(201)
    expect([await logs(http), http.faults.length]).toEqual([['create'], 1])
  })

  test.each(['afterCreate', 'afterCommit'])('a loop through %s ends', async (name) => {
    const http = await start(
      { tag: { [name]: ({ resources }) => resources.create('tag', {}) } },
      { expectFaults: true },
    )
    await http.post('/tags', resource('tag'))
    expect(http.faults[0].message).toContain('loop')
  })
})

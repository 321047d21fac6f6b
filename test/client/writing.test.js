import { ApiError, link } from 'jsonapi-routes/client'
import { describe, expect, test } from 'vitest'
import { stores } from '../support/index.js'
import { connect, failure, idsOf } from './model.js'

describe.each(stores)('on %s', (store) => {
  test('values arrive whole, and only links are taken for relationships', async () => {
    const { client } = await connect({}, { store })
    const ann = await client.create('person', { firstName: 'Ann' })
    const extra = { id: '1', type: 'person' }
    const values = {
      title: 'Salt',
      extra,
      labels: [],
      serial: 2n ** 62n,
      thumbnail: Buffer.from([255, 0]),
      publishedAt: new Date(0),
      mainAuthor: link(ann),
    }
    const post = await client.create('blogPost', values, { include: ['mainAuthor'] })
    expect(post).toMatchObject({
      extra,
      labels: [],
      serial: '4611686018427387904',
      thumbnail: '/wA=',
      publishedAt: '1970-01-01T00:00:00.000Z',
      mainAuthor: ann,
    })
    const changes = { title: undefined, extra: null, mainAuthor: link(null) }
    expect(await client.update('blogPost', post.id, changes)).toEqual({
      ...post,
      extra: null,
      mainAuthor: null,
    })
  })

  test('operations run together or not at all', async () => {
    const { client } = await connect({}, { store })
    const [ann, post] = [
      { type: 'person', lid: 'a' },
      { type: 'blogPost', lid: 'p' },
    ]
    const tag = { type: 'tag', id: 't' }
    const operations = [
      { op: 'create', ...ann, values: { firstName: 'Ann' } },
      { op: 'create', type: 'tag', values: { id: 't' } },
      { op: 'create', ...post, values: { title: 'Salt', mainAuthor: link(ann) } },
      { op: 'addRelated', ...post, relationship: 'topicTags', targets: [tag] },
      { op: 'update', ...post, values: { viewCount: 1 } },
      { op: 'removeRelated', ...post, relationship: 'topicTags', targets: [tag] },
      { op: 'remove', ...tag },
    ]
    const error = await failure(client.operations([...operations, { op: 'remove', ...tag }]))
    expect(error.status).toBe(404)
    expect(error.errors[0].source.pointer).toMatch(/^\/atomic:operations\/7/)
    expect(idsOf(await client.list('person'))).toEqual([])

    const results = await client.operations(operations)
    expect(results.map((each) => each?.type)).toEqual([
      'person',
      'tag',
      'blogPost',
      undefined,
      'blogPost',
      undefined,
      undefined,
    ])
    expect(results[4]).toMatchObject({ viewCount: 1, mainAuthor: { id: results[0].id } })
    expect(await client.operations([{ op: 'remove', ...results[4] }])).toEqual([undefined])
    expect(await client.operations([])).toEqual([])
  })
})

test('relationships are added to, removed from and replaced', async () => {
  const { client } = await connect()
  const [a, b, c] = await Promise.all([...'abc'].map((id) => client.create('tag', { id })))
  const { id } = await client.create('blogPost', { title: 'Salt', topicTags: link([a]) })
  const tags = async () => idsOf(await client.listRelated('blogPost', id, 'topicTags'))
  await client.addRelated('blogPost', id, 'topicTags', [b])
  expect(await tags()).toEqual(['a', 'b'])
  await client.removeRelated('blogPost', id, 'topicTags', [a])
  expect(await tags()).toEqual(['b'])
  await client.setRelated('blogPost', id, 'topicTags', [c])
  expect(await tags()).toEqual(['c'])
  await client.setRelated('blogPost', id, 'subject', a)
  expect(await client.getRelated('blogPost', id, 'subject')).toEqual(a)
})

test('a refusal is an ApiError with all of its error objects', async () => {
  const { client } = await connect()
  const error = await failure(client.create('blogPost', { viewCount: 'many' }))
  expect(error).toBeInstanceOf(ApiError)
  expect(error.status).toBe(422)
  expect(error.errors.map(({ code, source }) => `${code} ${source.pointer}`).sort()).toEqual([
    'invalid-value /data/attributes/viewCount',
    'required /data/attributes/title',
  ])
})

test('a relationship without `link` is refused, and never silently dropped', async () => {
  const { client } = await connect()
  const ann = await client.create('person', {})
  const { id } = await client.create('blogPost', { title: 'Salt', mainAuthor: link(ann) })
  for (const values of [{ mainAuthor: null }, { mainAuthor: ann }, { topicTags: [] }]) {
    expect((await failure(client.update('blogPost', id, values))).status).toBe(422)
  }
})

test('`ifMatch` stops a lost update, and `idempotencyKey` a second record', async () => {
  const { client } = await connect()
  const create = () => client.create('tag', { label: 'a' }, { idempotencyKey: 'once' })
  const tag = await create()
  expect(await create()).toEqual(tag)
  const { data, etag: ifMatch } = await client.getTagged('tag', tag.id)
  expect(data).toEqual(tag)
  await client.update('tag', tag.id, { label: 'b' }, { ifMatch })
  expect((await failure(client.update('tag', tag.id, { label: 'c' }, { ifMatch }))).status).toBe(
    412,
  )
  expect((await failure(client.remove('tag', tag.id, { ifMatch }))).status).toBe(412)
  expect((await client.list('tag')).data).toEqual([{ ...tag, label: 'b' }])
})

test('actions are called on a record or a collection, with POST or GET', async () => {
  const input = { words: 'string[]', at: 'date' }
  const echo = { on: 'collection', method: 'GET', input, handler: (context) => context.input }
  const rename = {
    input: { label: 'string' },
    handler: ({ record, input, resources }) => resources.update('tag', record.id, input),
  }
  const { client } = await connect({ actions: { tag: { echo, rename } } })
  const { id } = await client.create('tag', {})
  expect((await client.action('tag', 'rename', { id, input: { label: 'b' } })).data.label).toBe('b')
  const { meta } = await client.action('tag', 'echo', {
    method: 'GET',
    input: { words: ['a,b', 'c'], at: new Date(0) },
  })
  expect(meta).toEqual({ words: ['a,b', 'c'], at: '1970-01-01T00:00:00.000Z' })
})

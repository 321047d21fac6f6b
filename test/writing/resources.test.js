import { beforeEach, describe, expect, test } from 'vitest'
import { linkage, mediaType, resource, serve, stores } from '../support/index.js'

let stamps = 0
const datatypes = [
  { id: 'user', clientIds: false, attributes: { name: 'string', password: { writeOnly: true } } },
  { id: 'counter', key: { type: 'integer' } },
  {
    id: 'blogPost',
    timestamps: true,
    attributes: {
      mainTitle: { required: true },
      slug: { unique: true },
      state: { required: true, default: 'draft' },
      stamp: { type: 'integer', default: () => ++stamps },
      views: { type: 'integer', readOnly: true, default: 0 },
      length: { type: 'integer', compute: ({ mainTitle }) => mainTitle.length },
    },
    relationships: { author: 'user', readers: 'user[]' },
  },
]
const post = (id, attributes, relationships) => resource('blogPost', id, attributes, relationships)
const pointers = ({ errors }) => errors.map(({ source }) => source.pointer)

describe.each(stores)('writing resources on %s', (store) => {
  let http
  beforeEach(async () => void (http = await serve(datatypes, {}, { store })))

  test('a create makes a UUIDv7 and applies defaults; read-only input is ignored', async () => {
    const sent = post(null, { mainTitle: 'Hi', state: null, views: 9, length: 9, createdAt: 'x' })
    const { body, headers } = await http
      .post('/blogPosts', { data: { ...sent.data, lid: 'l' } })
      .expect(201)
    expect(body.data.id).toMatch(/^[\da-f]{8}-[\da-f]{4}-7[\da-f]{3}-[89ab]/)
    expect(headers.location).toBe(body.data.links.self)
    expect(body.data.attributes).toMatchObject({
      state: 'draft',
      stamp: stamps,
      views: 0,
      length: 2,
    })
    expect(body.data.attributes.createdAt).toBe(body.data.attributes.updatedAt)
  })

  test('every fault is reported at once, under the spelling that was sent', async () => {
    const sent = resource(
      'blog-posts',
      undefined,
      { slgu: 'x', state: 1, author: '1' },
      { state: { data: null } },
    )
    const { body } = await http.post('/blogPosts', sent).expect(422)
    expect(pointers(body).sort()).toEqual([
      '/data/attributes/author',
      '/data/attributes/mainTitle',
      '/data/attributes/slgu',
      '/data/attributes/state',
      '/data/relationships/state',
    ])
    expect(body.errors[0].detail).toContain('Did you mean "slug"?')
    const kebab = await http.post('/blogPosts', post('1', { 'main-title': 1 })).expect(422)
    expect(pointers(kebab.body)).toEqual(['/data/attributes/main-title'])
  })

  test('ids: a taken one is 409, an unusable one 422, and clientIds: false is 403', async () => {
    await http.post('/blogPosts', post(7, { mainTitle: 'a' })).expect(201)
    const taken = await http.post('/blogPosts', post('7', { mainTitle: 'b' })).expect(409)
    expect(pointers(taken.body)).toEqual(['/data/id'])
    for (const id of ['', '..', 'x'.repeat(513), 'a\0'])
      await http.post('/blogPosts', post(id, { mainTitle: 'a' })).expect(422)
    await http.post('/users', resource('user', '1')).expect(403)
    await http.post('/counters', resource('counter', '07')).expect(422)
    await http.post('/counters', resource('counter', '41')).expect(201)
    expect((await http.post('/counters', resource('counter')).expect(201)).body.data.id).toBe('42')
  })

  test('sending back what was fetched changes nothing, not even updatedAt', async () => {
    const { body } = await http.post('/blogPosts', post('1', { mainTitle: 'a' })).expect(201)
    expect((await http.patch('/blogPosts/1', body).expect(200)).body).toEqual(body)
    const changed = await http.put('/blogPosts/1', post('1', { slug: 's' })).expect(200)
    const { updatedAt, ...others } = body.data.attributes
    expect(changed.body.data.attributes).toMatchObject({ ...others, slug: 's' })
    expect(changed.body.data.attributes.updatedAt > updatedAt).toBe(true)
  })

  test('a write-only value is never sent, and a null for it does not erase it', async () => {
    const { body } = await http
      .post('/users', resource('user', undefined, { password: 'pw' }))
      .expect(201)
    expect(body.data.attributes).toEqual({ name: null })
    await http
      .patch(body.links.self, resource('user', body.data.id, { name: 'Ann', password: null }))
      .expect(200)
    expect(await http.api.resources.get('user', body.data.id)).toMatchObject({
      name: 'Ann',
      password: 'pw',
    })
  })

  test('a refused update changes nothing', async () => {
    const { body } = await http.post('/blogPosts', post('1', { mainTitle: 'a' })).expect(201)
    await http.post('/blogPosts', post('2', { mainTitle: 'b', slug: 'taken' })).expect(201)
    for (const [sent, status, pointer] of [
      [post('1', { mainTitle: null }), 422, '/data/attributes/mainTitle'],
      [post('1', { mainTitle: 'x', slug: 'taken' }), 409, '/data/attributes/slug'],
      [
        post('1', { mainTitle: 'x' }, { readers: linkage('user', ['nobody']) }),
        404,
        '/data/relationships/readers',
      ],
      [
        post('1', {}, { author: linkage('counter', 1) }),
        409,
        '/data/relationships/author/data/type',
      ],
      [post('1', {}, { author: { data: [] } }), 400, '/data/relationships/author/data'],
      [post('1', { mainTitle: 'x', main_title: 'y' }), 400, '/data/attributes/main_title'],
      [post('2', { mainTitle: 'x' }), 409, '/data/id'],
      [resource('user', '1'), 409, '/data/type'],
    ]) {
      expect(pointers((await http.patch('/blogPosts/1', sent).expect(status)).body)).toEqual([
        pointer,
      ])
    }
    expect((await http.get('/blogPosts/1')).body).toEqual(body)
  })

  test('include and fields shape the answer to a write, and a bad one stops the write', async () => {
    const { id } = await http.api.resources.create('user', { name: 'Ann' })
    const sent = post('1', { mainTitle: 'a' }, { author: linkage('user', id) })
    await http.post('/blogPosts?include=nope', sent).expect(400)
    const { body } = await http
      .post('/blogPosts?include=author&fields[blog-posts]=slug', sent)
      .expect(201)
    expect(body).toMatchObject({ data: { attributes: { slug: null } }, included: [{ id }] })
    expect(body.data.relationships).toBeUndefined()
  })

  test('bodies as people send them', async () => {
    const text = (id) =>
      JSON.stringify(post(id, { mainTitle: 'å', readers: { links: {} }, '@x': 1 }, []))
    const send = (type, body) => http.post('/blogPosts').set('content-type', type).send(body)
    await send('application/json; charset=UTF-8', text('1')).expect(201)
    await send(mediaType, `\uFEFF${text('2')}`).expect(201)
    expect((await send('text/plain', text('3')).expect(415)).body.errors[0].detail).toContain(
      mediaType,
    )
    await send('application/json; charset=latin1', text('3')).expect(415)
    const latin = await send(mediaType, Buffer.from(text('3'), 'latin1'))
      .serialize((bytes) => bytes)
      .expect(400)
    expect(latin.body.errors[0].detail).toContain('UTF-8')
    await http.delete('/blogPosts/1', 'not even JSON').expect(204)
  })
})

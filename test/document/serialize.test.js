import { ApiError } from 'jsonapi-routes'
import { serialize, serializeErrors } from 'jsonapi-routes/document'
import { describe, expect, test } from 'vitest'
import { documentFaults } from '../support/index.js'
import { datatypes } from './model.js'

const ann = { id: 7, first_name: 'Ann', manager: { id: 8, first_name: 'Bo' } }
const post = { id: 1, title: 'Salt', viewCount: 3, mainAuthor: ann, relatedPosts: [2] }

describe('serialize', () => {
  test('writes linkage, and includes only what is asked for', () => {
    const options = { include: ['mainAuthor'], links: { self: '/posts/1' }, meta: { a: 1 } }
    const document = serialize(datatypes, 'blogPost', post, options)
    expect(document).toEqual({
      data: {
        type: 'blogPost',
        id: '1',
        attributes: { title: 'Salt', viewCount: 3 },
        relationships: {
          mainAuthor: { data: { type: 'person', id: '7' } },
          relatedPosts: { data: [{ type: 'blogPost', id: '2' }] },
        },
      },
      included: [
        {
          type: 'person',
          id: '7',
          attributes: { first_name: 'Ann' },
          relationships: { manager: { data: { type: 'person', id: '8' } } },
        },
      ],
      links: { self: '/posts/1' },
      meta: { a: 1 },
    })
    expect(documentFaults(document)).toEqual([])
  })

  test('applies fieldsets and naming', () => {
    const fields = { blogPost: ['viewCount'], person: [] }
    const options = { include: ['mainAuthor'], fields, naming: 'ember' }
    expect(serialize(datatypes, 'blogPost', [post], options)).toEqual({
      data: [{ type: 'blog-posts', id: '1', attributes: { 'view-count': 3 } }],
      included: [{ type: 'people', id: '7' }],
    })
  })

  test('holds each resource once, and never includes a primary one or a bare reference', () => {
    const second = { id: 2, title: 'Pepper', mainAuthor: { ...ann, manager: 9 } }
    const first = { id: 1, mainAuthor: { id: 7, first_name: 'Ann' }, relatedPosts: [second, 3] }
    const { data, included } = serialize(datatypes, 'blogPost', [first, second, first], {
      include: true,
    })
    expect(data.map(({ id }) => id)).toEqual(['1', '2'])
    expect(included.map(({ type, id }) => `${type}:${id}`)).toEqual(['person:7'])
  })

  test('writes values as the server does', () => {
    const at = new Date('2024-03-01T08:00:00Z')
    const values = { price: 1.5, serial: 2n ** 62n, publishedAt: at, dueOn: at }
    const record = { id: 1, ...values, thumbnail: Uint8Array.of(255, 0), title: null }
    expect(serialize(datatypes, 'blogPost', record).data.attributes).toEqual({
      title: null,
      price: '1.50',
      serial: '4611686018427387904',
      publishedAt: '2024-03-01T08:00:00.000Z',
      dueOn: '2024-03-01',
      thumbnail: '/wA=',
    })
  })

  test('leaves out what is undeclared, write-only or internal', () => {
    const record = { id: 1, secret: 'a', other: 'b', audit: { id: 1, note: 'c' } }
    expect(serialize(datatypes, 'blogPost', record, { include: true })).toEqual({
      data: { type: 'blogPost', id: '1' },
      included: [],
    })
    const stamped = { note: { timestamps: true, attributes: { createdAt: { writeOnly: true } } } }
    const { data } = serialize(stamped, 'note', { id: 1, createdAt: 'a', updatedAt: 'b' })
    expect(data.attributes).toEqual({ updatedAt: 'b' })
  })

  test('writes nothing as null or an empty list', () => {
    expect(serialize(datatypes, 'person', null)).toEqual({ data: null })
    expect(serialize(datatypes, 'person', [])).toEqual({ data: [] })
  })

  test.each([
    ['nobody', {}, {}, 'There is no datatype "nobody"'],
    ['person', undefined, {}, 'must be an object'],
    ['person', {}, { include: ['posts.author'] }, 'no relationship "author"'],
    ['person', {}, { fields: { person: ['age'] } }, 'no field "age"'],
    ['person', {}, { include: 'posts' }, '"include" must be an array'],
    ['person', {}, { fields: { person: 'age' } }, '"fields.person" must be an array'],
    ['person', { posts: 1 }, {}, '"person.posts" must be an array'],
    ['person', { manager: [1] }, {}, '"person.manager" must not be an array'],
    ['person', { manager: {} }, {}, 'needs an "id"'],
    ['blogPost', { subject: 1 }, {}, 'needs a "type" that is one of: blogPost, person'],
  ])('refuses %s %j with %j', (type, record, options, message) => {
    expect(() => serialize(datatypes, type, record, options)).toThrow(message)
  })
})

describe('serializeErrors', () => {
  const internal = { status: '500', code: 'internal-error', title: 'Internal server error' }

  test('keeps what is meant for the caller', () => {
    const source = { pointer: '/data/attributes/title' }
    const exposed = Object.assign(new Error('No such page'), { status: 404, expose: true })
    const given = [new ApiError(409, 'Taken.'), { status: 422, source, stack: 'x' }, 'No.', exposed]
    const document = serializeErrors(given)
    expect(document.errors).toEqual([
      { status: '409', code: 'conflict', title: 'Conflict', detail: 'Taken.' },
      { status: '422', code: 'invalid-value', title: 'Invalid value', source },
      { status: '400', code: 'bad-request', title: 'Bad request', detail: 'No.' },
      { status: '404', code: 'not-found', title: 'Not found', detail: 'No such page' },
    ])
    expect(serializeErrors(document)).toEqual(document)
  })

  test.each([
    new Error('password=hunter2'),
    Object.assign(new Error('duplicate key'), { status: 409, detail: 'Key (email)=(a@b.c)' }),
    new AggregateError([new Error('ECONNREFUSED')]),
    { message: 'password=hunter2' },
    { severity: 'ERROR', code: '23505', detail: 'Key (email)=(a@b.c) already exists.' },
    undefined,
    null,
    7,
  ])('reveals nothing of %s', (thing) => {
    expect(serializeErrors(thing)).toEqual({ errors: [internal] })
  })
})

import { normalize, parse } from 'jsonapi-routes/document'
import { describe, expect, test } from 'vitest'
import { datatypes } from './model.js'

const ref = (type, id) => ({ type, id })

const document = {
  data: [
    {
      ...ref('article', '2'),
      attributes: { title: 'Salt' },
      relationships: {
        author: { data: ref('user', '2') },
        editor: { data: null },
        tags: { data: [ref('tag', 'a')] },
        comments: { links: { related: '/articles/2/comments' } },
      },
    },
    ref('article', '1'),
  ],
  included: [{ ...ref('user', '2'), relationships: { pinned: { data: ref('article', '2') } } }],
  links: { next: null },
}

test('parse nests related records, and shares them in cycles', () => {
  const { data, meta, links } = parse(document)
  const [article] = data
  expect(Object.keys(article)).toEqual(['id', 'type', 'title', 'author', 'editor', 'tags'])
  expect(article).toMatchObject({ title: 'Salt', editor: null, tags: [ref('tag', 'a')] })
  expect(article.author.pinned).toBe(article)
  expect([meta, links]).toEqual([{}, { next: null }])
})

test('normalize gives flat tables and the primary order', () => {
  const { records, order } = normalize(document)
  expect(order).toEqual([ref('article', '2'), ref('article', '1')])
  expect(records).toEqual({
    article: {
      1: ref('article', '1'),
      2: {
        ...ref('article', '2'),
        title: 'Salt',
        author: ref('user', '2'),
        editor: null,
        tags: [ref('tag', 'a')],
      },
    },
    user: { 2: { ...ref('user', '2'), pinned: ref('article', '2') } },
  })
})

test('parse links new resources by lid', () => {
  const { data } = parse({
    data: { type: 'article', relationships: { author: { data: { type: 'user', lid: 'a' } } } },
    included: [{ type: 'user', lid: 'a', attributes: { name: 'Ann' } }],
  })
  expect(data).toEqual({ type: 'article', author: { type: 'user', lid: 'a', name: 'Ann' } })
})

test('names come back as declared, and the keys of JSON stay as they are', () => {
  const attributes = { 'home-address': { 'zip-code': '1' }, extra: { 'a-b': 1 } }
  const given = {
    data: [
      { ...ref('blog-posts', '1'), attributes },
      { ...ref('people', '1'), attributes: { 'first-name': 'Ann' } },
    ],
  }
  expect(parse(given, { naming: 'ember', datatypes }).data).toEqual([
    { ...ref('blogPost', '1'), homeAddress: { zipCode: '1' }, extra: { 'a-b': 1 } },
    { ...ref('person', '1'), first_name: 'Ann' },
  ])
  expect(parse(given, { naming: 'ember', plurals: { person: 'people' } }).data).toEqual([
    { ...ref('blogPost', '1'), homeAddress: { 'zip-code': '1' }, extra: { 'a-b': 1 } },
    { ...ref('person', '1'), firstName: 'Ann' },
  ])
})

describe.each([parse, normalize])('%o', (read) => {
  test('takes text and bytes, with a byte-order mark, and changes nothing that it is given', () => {
    const text = JSON.stringify(document)
    expect(read(`\uFEFF${text}`)).toEqual(read(document))
    expect(read(Buffer.from(`\uFEFF${text}`))).toEqual(read(document))
    expect(JSON.stringify(document)).toBe(text)
  })

  test('takes numeric ids and the empty arrays that PHP writes for objects', () => {
    const loose = {
      data: { type: 'a', id: 1, attributes: [], relationships: [] },
      meta: [],
      links: [],
    }
    expect(read(loose)).toEqual(read({ data: ref('a', '1') }))
  })

  test.each([
    [[], 'the top level must be an object'],
    [{ id: 1 }, 'needs "data", "errors" or "meta"'],
    [{ data: [{ id: '1' }] }, '/data/0/type must be a string'],
    [{ data: { type: 'a', id: {} } }, '/data/id must be a string'],
    [{ data: null, included: {} }, '/included must be an array'],
    [
      { data: { ...ref('a', '1'), relationships: { b: { data: 1 } } } },
      '/data/relationships/b/data',
    ],
  ])('says what is wrong with %j', (given, message) => {
    expect(() => read(given)).toThrow(message)
  })
})

test.each(['__proto__', 'constructor', 'prototype'])('"%s" is a name like any other', (name) => {
  const before = [Object.prototype, Object].map(Reflect.ownKeys)
  const text = `{ "data": [
    { "type": "${name}", "id": "${name}", "attributes": { "${name}": { "admin": true }, "id": "x" } },
    { "type": "${name}", "id": "prototype2", "relationships": { "${name}": { "data": { "type": "${name}", "id": "${name}" } } } }
  ] }`
  for (const records of [parse(text).data, Object.values(normalize(text).records[name])]) {
    expect(records.map((record) => record.id)).toEqual([name, 'prototype2'])
    for (const record of records) {
      expect(Object.getPrototypeOf(record)).toBe(Object.prototype)
      expect(Object.keys(record)).toEqual(['id', 'type', name])
      expect(record.admin).toBeUndefined()
    }
  }
  expect([Object.prototype, Object].map(Reflect.ownKeys)).toEqual(before)
})

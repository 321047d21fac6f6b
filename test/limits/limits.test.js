import { beforeAll, describe, expect, test } from 'vitest'
import { direct } from '../support/direct.js'
import { mediaType, stores } from '../support/index.js'

const datatypes = [
  {
    id: 'node',
    key: { type: 'integer' },
    attributes: { text: 'string', any: 'json' },
    relationships: {
      parent: { type: 'node', inverse: 'children' },
      children: 'node[]',
      peers: 'node[]',
    },
  },
]
const headers = { 'content-type': mediaType }
const times = (count, make) => Array.from({ length: count }, (_, at) => make(at))
const get = (query) => ['GET', `/nodes?${query}`]
const post = (attributes) => [
  'POST',
  '/nodes',
  `{"data":{"type":"node","attributes":${attributes}}}`,
  headers,
]
const sized = (bytes) => post(`{"text":"${'x'.repeat(bytes - post('{"text":""}')[2].length)}"}`)
const nested = (depth) => post(`{"any":${'['.repeat(depth - 3)}${']'.repeat(depth - 3)}}`)
const parsed = (make) => (size) => ['POST', '/nodes', JSON.parse(make(size)[2])]
const path = (steps, name) => times(steps, () => name).join('.')

/** Each limit at its default, with a request that has exactly a given size. */
const cases = [
  ['bodyBytes', 4 * 1024 * 1024, sized],
  ['bodyDepth', 64, nested],
  ['bodyDepth', 64, parsed(nested)],
  ['maxPageSize', 1000, (size) => get(`fields[node]=&page[size]=${size}`)],
  ['maxPageSize', 1000, (size) => get(`fields[node]=&page=${size}`)],
  ['maxPageSize', 1000, (size) => get(`fields[node]=&page[limit]=${size}`)],
  ['includeDepth', 5, (steps) => get(`include=${path(steps, 'parent')}`)],
  [
    'filterTerms',
    100,
    (count) => get(times(count, (at) => `filter[or][${at}][text]=${at}`).join('&')),
  ],
  ['filterDepth', 5, (depth) => get(`filter${'[not]'.repeat(depth)}[text]=x`)],
  ['filterDepth', 5, (steps) => get(`filter[${path(steps, 'children')}.text]=x`)],
  ['filterDepth', 5, (steps) => get(`sort=${path(steps, 'parent')}.text`)],
  ['listValues', 1000, (count) => get(`fields[node]=&filter[id]=${times(count, String)}`)],
  ['listValues', 1000, (count) => get(times(count, (at) => `filter[text][]=${at}`).join('&'))],
  [
    'operations',
    1000,
    (count) => [
      'POST',
      '/operations',
      { 'atomic:operations': times(count, () => ({ op: 'add', data: { type: 'node' } })) },
    ],
  ],
]

function expectRefusal({ statusCode, body }, limit, max) {
  expect(statusCode).toBe(limit === 'bodyBytes' ? 413 : 400)
  expect(body.errors[0]).toMatchObject({
    detail: expect.stringContaining(`"${limit}"`),
    meta: { limit, max },
  })
}

describe.each(stores)('limits on %s', (store) => {
  let call
  beforeAll(
    async () =>
      void ({ call } = await direct(datatypes, { operationsEndpoint: 'operations' }, store)),
  )

  test.each(cases)('%s allows %i and no more (%#)', async (limit, max, request) => {
    expect((await call(...request(max))).statusCode).toBeLessThan(300)
    expectRefusal(await call(...request(max + 1)), limit, max)
  })

  test('pageSize is the size of a page that asks for none', async () => {
    const { api, call } = await direct(datatypes, { limits: { pageSize: 2 } }, store)
    for (const more of [false, false, true]) {
      await api.resources.create('node', {})
      expect(Boolean((await call(...get(''))).body.links.next)).toBe(more)
    }
  })

  test.each(['children', 'peers'])(
    'included counts the records of %s, and never cuts them',
    async (name) => {
      const { api, call } = await direct(datatypes, { limits: { included: 3 } }, store)
      const { create, addRelated } = api.resources
      for (const id of [1, 2, 3, 4, 5]) await create('node', { id })
      await addRelated('node', 1, name, [1, 2, 3, 4])
      expect((await call('GET', `/nodes/1?include=${name}`)).body.included).toHaveLength(3)
      await addRelated('node', 1, name, [5])
      expectRefusal(await call('GET', `/nodes/1?include=${name}`), 'included', 3)
      expect(
        (await call('GET', `/nodes/1?include=${name}&includeLimit[${name}]=3`)).statusCode,
      ).toBe(200)
    },
  )

  test('a body that was parsed by the host is held to bodyBytes too', async () => {
    expectRefusal(await call(...parsed(sized)(4 * 1024 * 1024 + 100)), 'bodyBytes', 4 * 1024 * 1024)
  })

  test('a filter through five to-many steps over dense links is answered', async () => {
    // Tried link by link, this would be 60 to the power of 6 probes, and would never end.
    const { api, call } = await direct(datatypes, {}, store)
    const all = times(60, (at) => at + 1)
    await api.resources.transaction(async ({ create, update }) => {
      for (const id of all) await create('node', { id, text: 'a' })
      for (const id of all) await update('node', id, { peers: all })
    })
    for (const [text, count] of [
      ['a', 60],
      ['b', 0],
    ]) {
      expect(
        (await call(...get(`filter[${path(5, 'peers')}.text]=${text}`))).body.data,
      ).toHaveLength(count)
    }
  })
})

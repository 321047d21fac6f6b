import { jsonapi } from 'jsonapi-routes'
import { sqlite } from 'jsonapi-routes/sqlite'
import { beforeAll, describe, expect, test } from 'vitest'
import { ids, includedKeys, linkage, resource, serve } from '../support/index.js'
import { memoryStore } from './memory-store.ts'
import { noCapabilities, restricted } from './restrict.js'

const note = {
  id: 'note',
  attributes: { text: 'string', rank: 'integer' },
  relationships: { author: { type: 'user', inverse: 'notes' }, tags: 'tag[]' },
}
const others = [
  { id: 'user', attributes: { name: 'string' }, relationships: { notes: 'note[]' } },
  { id: 'tag' },
]
const secret = 'a secret that is at least thirty-two bytes long'

// It throws on any plan that asks for more than it declares, which the harness reports.
const weakStore = (more) => restricted(sqlite(':memory:'), { ...noCapabilities, ...more })

async function serveNotes(store) {
  const http = await serve([note, ...others], { store })
  await http.post('/users', resource('user', 'ann', { name: 'Ann' })).expect(201)
  for (const id of ['x', 'y']) await http.post('/tags', resource('tag', id)).expect(201)
  const links = { author: linkage('user', 'ann'), tags: linkage('tag', ['x']) }
  for (const id of ['a', 'b', 'c'])
    await http.post('/notes', resource('note', id, { text: id }, links)).expect(201)
  return http
}

describe.each([
  ['a store with no capabilities', weakStore],
  ['the store in the manual', memoryStore],
])('%s', (_, createStore) => {
  test('reads, pages and includes', async () => {
    const http = await serveNotes(createStore())
    expect((await http.pages('/notes?page[size]=2')).map(ids)).toEqual([['a', 'b'], ['c']])
    expect((await http.pages('/users/ann/notes?page=2')).map(ids)).toEqual([['a', 'b'], ['c']])
    expect(ids((await http.get('/notes?filter[id]=a,c').expect(200)).body)).toEqual(['a', 'c'])
    expect(ids((await http.get('/notes/a/relationships/tags').expect(200)).body)).toEqual(['x'])
    const { body } = await http.get('/notes/a?include=tags,author.notes').expect(200)
    expect(includedKeys(body)).toEqual(['note:b', 'note:c', 'tag:x', 'user:ann'])
  })

  test('updates, links and deletes', async () => {
    const http = await serveNotes(createStore())
    await http
      .patch('/notes/a', resource('note', 'a', { rank: 1 }, { tags: linkage('tag', ['y']) }))
      .expect(200)
    await http.patch('/users/ann/relationships/notes', linkage('note', ['a', 'b'])).expect(204)
    await http.post('/notes/b/relationships/tags', linkage('tag', ['y'])).expect(204)
    await http.post('/tags', resource('tag', 'y')).expect(409)
    await http.delete('/tags/x').expect(204)
    expect(ids((await http.get('/users/ann/notes')).body)).toEqual(['a', 'b'])
    await http.delete('/users/ann').expect(204)
    const { data } = (await http.get('/notes?include=tags').expect(200)).body
    const summary = data.map(({ attributes, relationships: { author, tags } }) => [
      attributes.rank,
      author.data,
      ids(tags),
    ])
    expect(summary).toEqual([
      [1, null, ['y']],
      [null, null, ['y']],
      [null, null, []],
    ])
  })
})

describe('a request for more than the store declares', () => {
  let http
  beforeAll(async () => {
    http = await serveNotes(weakStore({ operators: ['eq'] }))
  })

  function expectUnsupported({ status, body }, source) {
    expect(status).toBe(400)
    expect(body.errors).toMatchObject([
      { code: 'unsupported', source, detail: expect.stringMatching(/back end/) },
    ])
  }

  test.each([
    'filter[rank][gt]=1',
    'filter[rank][in]=1,2',
    'filter[rank]=1,2',
    'filter[text][contains]=a',
    'filter[text][null]=true',
    'filter[text][ne]=a',
    'filter[id][nin]=a',
    'filter[not][text]=a',
    'filter[or][0][text]=a&filter[or][1][text]=b',
    'filter[author][null]=true',
    'filter[author.name]=Ann',
    'sort=text',
    'page[number]=2',
    'page[offset]=2',
    'page[total]=true',
    'includeLimit[tags]=1&include=tags',
    'includeSort[tags]=-id&include=tags',
    'includeFilter[author.notes][rank][gt]=1&include=author.notes',
  ])('gets a 400 that says so: %s', async (query) => {
    const parameter = expect.stringMatching(new RegExp(`^${/^\w+/.exec(query)[0]}`))
    expectUnsupported(await http.get(`/notes?${query}`), { parameter })
  })

  test('is never carried out without the guarantee that it asked for', async () => {
    const { headers } = await http.get('/notes/a')
    const removal = await http.delete('/notes/a').set('If-Match', headers.etag)
    expectUnsupported(removal, { header: 'If-Match' })
    const creation = await http.post('/notes', resource('note', 'd')).set('Idempotency-Key', 'k')
    expectUnsupported(creation, { header: 'Idempotency-Key' })
    expect(ids((await http.get('/notes')).body)).toEqual(['a', 'b', 'c'])
  })

  test('does not keep the rest from working', async () => {
    expect(
      ids((await http.get('/notes?filter[text]=b&filter[author]=ann').expect(200)).body),
    ).toEqual(['b'])
  })
})

describe('at start-up', () => {
  const start = (changes, capabilities, options) => () =>
    jsonapi([{ ...note, ...changes }, ...others], {
      secret,
      store: weakStore(capabilities),
      ...options,
    })
  const able = {
    checks: true,
    operators: ['eq', 'in'],
    logic: true,
    paths: true,
    transactions: true,
  }
  const owner = { identFromField: 'author' }

  test.each([
    ['checks', { access: owner }, { checks: false }],
    ['checks', { attributes: { text: { access: owner } } }, { checks: false }],
    ['checks', { access: { where: ({ id }) => ({ author: id }) } }, { checks: false }],
    ['transactions', { access: owner }, { transactions: false }],
    ['gt', { access: { where: { rank: { gt: 1 } } } }, {}],
    ['or', { access: [owner, { where: { rank: 1 } }] }, { logic: false }],
    ['paths', { access: { identFromField: 'author.name' } }, { paths: false }],
  ])('a rule that needs %s throws, naming its datatype: %j', (_, changes, lacking) => {
    expect(start(changes, { ...able, ...lacking })).toThrow(/"note".*(store|back end)/s)
    expect(start(changes, { ...able, operators: ['eq', 'in', 'gt'] })).not.toThrow()
  })

  test('a rule that does not depend on the row needs nothing', () => {
    expect(start({ access: { role: 'admin', actions: { GET: 'all' } } })).not.toThrow()
  })

  test('atomic operations need transactions', () => {
    expect(start({}, {}, { operationsEndpoint: 'operations' })).toThrow(/transactions/)
  })
})

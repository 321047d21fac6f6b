import { once } from 'node:events'
import { ApiError, createClient, link } from 'jsonapi-routes/client'
import { expect, test, vi } from 'vitest'
import { listen } from '../support/index.js'
import { failure, idsOf } from './model.js'

/** A server that gives these answers in turn, each as `[status, body, headers]`. */
async function mock(...answers) {
  const requests = []
  const origin = await listen((request, response) => {
    const [status, body, headers] = answers[Math.min(requests.length, answers.length - 1)]
    requests.push({ url: decodeURIComponent(request.url), ...request.headers })
    response.writeHead(status, headers).end(typeof body === 'object' ? JSON.stringify(body) : body)
  })
  return { origin, requests, client: createClient({ baseUri: `${origin}/`, token: 'secret' }) }
}

const page = (id, next) => [200, { data: [{ type: 'tag', id }], links: { next } }]

async function walk(client) {
  const ids = []
  for await (const each of client.pages('tag', { sort: ['id'] })) ids.push(...idsOf(each))
  return ids
}

test('a link to another origin gives its paging, and gets no request', async () => {
  const other = await mock(page('other', null))
  const { client, requests } = await mock(
    page('1', `${other.origin}/steal?page%5Bafter%5D=a`),
    page('2', { href: `${other.origin.replace('http:', '')}/steal?page=b` }),
    page('3', null),
  )
  expect(await walk(client)).toEqual(['1', '2', '3'])
  expect(requests.map(({ url }) => url)).toEqual([
    '/tags?sort=id',
    '/tags?sort=id&page[after]=a',
    '/tags?sort=id&page=b',
  ])
  expect(other.requests).toEqual([])
})

test('a redirect to another origin does not carry the token', async () => {
  const other = await mock(page('1', null))
  const { client, requests } = await mock([307, '', { location: `${other.origin}/tags` }])
  await client.list('tag')
  expect(requests[0].authorization).toBe('Bearer secret')
  expect(other.requests.map(({ authorization }) => authorization)).toEqual([undefined])
})

test.each(['/tags?page=a', '/tags?cursor=a'])(
  'paging by %s does not go round for ever',
  async (next) => {
    const { client } = await mock(page('1', next))
    expect((await failure(walk(client))).code).toBe('invalid-response')
  },
)

test('the token is asked for before each request, and headers add up', async () => {
  const { origin, requests } = await mock(page('1', null))
  const tokens = ['first', null]
  const headers = { 'X-Tenant': 'a', 'X-Trace': 'a' }
  const client = createClient({ baseUri: origin, headers, token: async () => tokens.shift() })
  await client.list('tag')
  await client.list('tag', { headers: { 'x-trace': 'b' } })
  expect(requests.map((each) => [each.authorization, each['x-tenant'], each['x-trace']])).toEqual([
    ['Bearer first', 'a', 'a'],
    [undefined, 'a', 'b'],
  ])
})

test('an abort closes the connection, and throws its reason', async () => {
  const controller = new AbortController()
  let closed
  const baseUri = await listen((_, response) => {
    closed = once(response, 'close')
    controller.abort()
  })
  const error = await failure(createClient({ baseUri }).list('tag', { signal: controller.signal }))
  expect(error).toBe(controller.signal.reason)
  await closed
})

test.each([
  ['a proxy’s page', [502, '<h1>Bad gateway</h1>'], { status: 502, code: 'bad-gateway' }],
  [
    'other JSON',
    [429, { errors: ['slow'] }, { 'retry-after': '3' }],
    { status: 429, headers: { 'Retry-After': '3' } },
  ],
  [
    'errors with no status',
    [409, { errors: [{ detail: 'Taken.' }] }],
    { status: 409, message: 'Taken.' },
  ],
  [
    'an application’s own page',
    [200, '<!doctype html>'],
    { status: 502, code: 'invalid-response' },
  ],
  ['JSON that is no document', [200, { rows: [] }], { code: 'invalid-response' }],
  ['no list', [200, { data: null }], { code: 'invalid-response' }],
])('%s is an ApiError', async (_, answer, expected) => {
  const error = await failure((await mock(answer)).client.list('tag'))
  expect(error).toBeInstanceOf(ApiError)
  expect(error).toMatchObject(expected)
})

test('a broken connection is an ApiError with its cause', async () => {
  const baseUri = await listen((request) => request.socket.destroy())
  const error = await failure(createClient({ baseUri }).list('tag'))
  expect(error).toMatchObject({ name: 'ApiError', status: 503, code: 'network-error' })
  expect(error.cause).toBeInstanceOf(TypeError)
})

test('a write that is only queued gives back what was sent', async () => {
  const { client } = await mock([202, ''])
  expect(await client.update('tag', 1, { label: 'a' })).toEqual({
    id: '1',
    type: 'tag',
    label: 'a',
  })
})

test.each([
  ['must be a string or a number', (client) => client.remove('tag', undefined)],
  ['must be a string or a number', (client) => client.action('tag', 'purge', { id: undefined })],
  ['cannot be a step', (client) => client.remove('tag', '')],
  ['cannot be a step', (client) => client.removeRelated('tag', '..', 'posts', [])],
  ['JSON cannot hold', (client) => client.update('tag', 1, { count: NaN })],
  ['JSON cannot hold', (client) => client.update('tag', 1, { at: new Date('never') })],
  ['JSON cannot hold', (client) => client.update('tag', 1, { labels: new Set(['a']) })],
  ['a "type" and an "id"', (client) => client.update('tag', 1, { owner: link(7) })],
  ['a "type" and an "id"', (client) => client.setRelated('tag', 1, 'owner', undefined)],
  ['must be an array of names', (client) => client.list('tag', { include: 'owner' })],
  ['Unknown option "filters"', (client) => client.list('tag', { filters: { id: 1 } })],
  ["not a field's name", (client) => client.list('tag', { filter: { 'or][0][id': 1 } })],
  ['"op" must be one of', (client) => client.operations([{ op: 'add', type: 'tag' }])],
  ['aborted', (client) => client.remove('tag', 1, { signal: AbortSignal.abort() })],
])('nothing is sent: %s (%#)', async (message, call) => {
  const fetch = vi.fn()
  await expect(call(createClient({ baseUri: '/api', fetch }))).rejects.toThrow(message)
  expect(fetch).not.toHaveBeenCalled()
})

test('a mistake in the options throws at once', () => {
  expect(() => createClient({ baseUrl: '/api' })).toThrow('needs a "baseUri"')
  expect(() => createClient({ baseUri: '/api', tokn: 'a' })).toThrow('Unknown option "tokn"')
})

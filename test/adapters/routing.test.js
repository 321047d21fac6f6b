import { beforeAll, describe, expect, test } from 'vitest'
import { adapters, mediaType, serveRoutes } from '../support/index.js'
import { echo, open } from './routes.js'

const routes = [
  echo(['GET', 'POST'], '/tags'),
  echo(['GET', 'PATCH'], '/tags/{id}'),
  echo('delete', '/tags/{name}'),
  echo('GET', '/tags/{shadowed}'),
  echo('GET', '/tags/popular'),
  echo('POST', '/tags/merge'),
  echo('GET', '/tags/{id}/posts/{post}'),
  echo('POST', '/login'),
  echo('GET', '/blåbær'),
  echo('*', '/anything'),
  echo('OPTIONS', '/preflight'),
  echo('GET', '/'),
]

describe.each(adapters)('routing on %s', (adapter) => {
  let http
  const seen = async (method, path) => (await http.request(method, path).expect(200)).body.meta
  beforeAll(async () => {
    http = await serveRoutes(routes, { adapter })
  })

  test('hands over the method, the path with its query, parameters and headers', async () => {
    const path = '/tags/a/posts/2?filter[a][]=1&filter[a][]=b+c%2C'
    const { body } = await http.get(path).set('X-Trace', 'abc').expect(200)
    expect(body.meta).toMatchObject({
      method: 'GET',
      path,
      params: { id: 'a', post: '2' },
      headers: { 'x-trace': 'abc' },
    })
  })

  test.each(['ci/cd', 'Åsa', '100%', '%2F', 'a b+c', 'a?b#c', '007', '__proto__', 'a.json', '😀'])(
    'decodes the id %s exactly once',
    async (id) => {
      expect((await seen('GET', `/tags/${encodeURIComponent(id)}`)).params).toEqual({ id })
    },
  )

  test.each(['%', '%E0%A4%A', '%ff'])('refuses the malformed id %s', async (id) => {
    const { outgoing, response } = open(http.origin, { path: `/tags/${id}` })
    outgoing.end()
    const { status, text } = await response
    expect(status).toBe(400)
    // Hapi's router refuses it before any route runs.
    if (adapter !== 'hapi') expect(JSON.parse(text).errors[0].code).toBe('invalid-path')
  })

  test('takes several routes on one path, the first for each method', async () => {
    expect(await seen('GET', '/tags/a')).toMatchObject({ route: '/tags/{id}' })
    expect((await seen('DELETE', '/tags/a')).params).toEqual({ name: 'a' })
  })

  test('prefers a literal segment, where its route has the method and the rest', async () => {
    expect((await seen('GET', '/tags/popular')).route).toBe('/tags/popular')
    expect((await seen('GET', '/tags/merge')).params).toEqual({ id: 'merge' })
    expect((await seen('GET', '/tags/popular/posts/1')).params.id).toBe('popular')
  })

  test('serves the root, paths beyond ASCII, and routes for any method', async () => {
    expect((await seen('GET', '/')).route).toBe('/')
    expect((await seen('GET', encodeURI('/blåbær'))).route).toBe('/blåbær')
    expect((await seen('PUT', '/anything')).method).toBe('PUT')
  })

  test('answers a wrong method with 405 and Allow', async () => {
    const { body, headers } = await http.post('/tags/a', {}).expect(405)
    expect(headers.allow).toBe('GET, HEAD, PATCH, DELETE, OPTIONS')
    expect(body.errors).toMatchObject([{ status: '405', code: 'method-not-allowed' }])
    await http.head('/login').expect(405).expect('allow', 'POST, OPTIONS')
  })

  test('answers OPTIONS, unless a route does', async () => {
    await http.options('/tags').expect(204).expect('allow', 'GET, HEAD, POST, OPTIONS')
    expect((await seen('OPTIONS', '/preflight')).method).toBe('OPTIONS')
  })

  test('answers HEAD with the headers of GET', async () => {
    const plain = http.with({ 'accept-encoding': 'identity' })
    const { headers } = await plain.get('/tags')
    const head = await plain.head('/tags').expect(200).expect('content-type', mediaType)
    expect(head.headers['content-length']).toBe(headers['content-length'])
    expect(head.text).toBeUndefined()
  })

  test.each(['/nothing', '/tags/a/b', '/tags//posts/1', '/TAGS', '/constructor'])(
    'does not serve %s',
    (path) => http.get(path).expect(404),
  )

  test('ignores a trailing slash, except on Hapi, where that is a server setting', async () => {
    await http.get('/tags/?a=1').expect(adapter === 'hapi' ? 404 : 200)
  })

  test('takes a whole URL as the request target', async () => {
    const { outgoing, response } = open(http.origin, { path: `${http.origin}/tags?a=1` })
    outgoing.end()
    expect(JSON.parse((await response).text).meta.path).toBe('/tags?a=1')
  })

  test('keeps the mount in the path', async () => {
    const mounted = await serveRoutes(routes, { adapter, mount: '/api/v1' })
    const { body } = await mounted.get('/api/v1/tags/a%2Fb?q={1}|[2]').expect(200)
    expect(body.meta).toMatchObject({ path: '/api/v1/tags/a%2Fb?q={1}|[2]', params: { id: 'a/b' } })
    await mounted.get('/tags').expect(404)
  })

  test('refuses what is not an array of routes, naming the mistake', async () => {
    const start = (given) => serveRoutes(given, { adapter })
    await expect(start([routes[0], { path: '/a' }])).rejects.toThrow('routes[1] needs a method')
    await expect(start([echo('GET', '/a/:id')])).rejects.toThrow('like /a/{id}')
    await expect(start([echo('GET', '/a/{rest*}')])).rejects.toThrow('"/a/{rest*}"')
  })
})

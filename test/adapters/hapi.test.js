import Hapi from '@hapi/hapi'
import { toHapi } from 'jsonapi-routes/hapi'
import { expect, test } from 'vitest'
import { echo, throwing } from './routes.js'

const routes = [echo(['GET', 'POST'], '/tags'), throwing('/broken', new Error('Broken'))]

function serverWith(settings) {
  const server = Hapi.server({ debug: false, ...settings })
  server.route(toHapi(routes))
  return server
}
const metaOf = ({ payload }) => JSON.parse(payload).meta

test('answers server.inject()', async () => {
  const response = await serverWith().inject({ method: 'POST', url: '/tags', payload: { a: 1 } })
  expect(metaOf(response).body).toBe('{"a":1}')
})

test("wins over the host's catch-all, which gets the other paths", async () => {
  const server = serverWith()
  server.route({ method: 'GET', path: '/{any*}', handler: () => 'host' })
  expect(metaOf(await server.inject('/tags')).route).toBe('/tags')
  expect((await server.inject('/other')).payload).toBe('host')
})

test('leaves faults to the host', async () => {
  const server = serverWith()
  server.ext('onPreResponse', ({ response }) => `host: ${response.message}`)
  expect((await server.inject('/broken')).payload).toBe('host: Broken')
})

test("works with the host's CORS", async () => {
  const server = serverWith({ routes: { cors: true } })
  const headers = { origin: 'http://app.test', 'access-control-request-method': 'POST' }
  const preflight = await server.inject({ method: 'OPTIONS', url: '/tags', headers })
  expect(preflight.headers['access-control-allow-origin']).toBe('http://app.test')
  expect((await server.inject({ url: '/tags', headers })).headers.vary).toBe('Accept,origin')
})

test("stays behind the host's cookie authentication, whatever other cookies hold", async () => {
  const server = serverWith()
  const authenticate = ({ state }, h) =>
    state?.session === 'ok'
      ? h.authenticated({ credentials: {} })
      : h.response().code(401).takeover()
  server.auth.scheme('cookie', () => ({ authenticate }))
  server.auth.strategy('session', 'cookie')
  server.auth.default('session')

  const status = async (cookie) =>
    (await server.inject({ url: '/tags', headers: { cookie } })).statusCode
  expect(await status('prefs={"a":1}; session=ok')).toBe(200)
  expect(await status('prefs={"a":1}')).toBe(401)
})

test("follows the host's trailing-slash setting and its rewrites", async () => {
  const server = serverWith({ router: { stripTrailingSlash: true } })
  server.ext('onRequest', (request, h) => {
    if (request.path === '/latest') request.setUrl('/tags?sort=-id')
    return h.continue
  })
  expect(metaOf(await server.inject('/tags/?a=1')).path).toBe('/tags?a=1')
  expect(metaOf(await server.inject('/latest?a=1')).path).toBe('/tags?sort=-id')
})

test('keeps the query when the Host header is not a host', async () => {
  const response = await serverWith().inject({
    url: '/tags?a=1',
    headers: { host: 'app.test:99999999' },
  })
  expect(metaOf(response).path).toBe('/tags?a=1')
})

import express5 from 'express'
import express4 from 'express4'
import { toExpress } from 'jsonapi-routes/express'
import { describe, expect, test, vi } from 'vitest'
import { clientFor, listen, mediaType } from '../support/index.js'
import { echo, throwing } from './routes.js'

const routes = [
  echo(['GET', 'POST'], '/tags'),
  echo('POST', '/small', { bodyBytes: 10 }),
  throwing('/broken', new Error('Broken')),
  throwing('/silent', undefined),
]

// eslint-disable-next-line @typescript-eslint/no-unused-vars -- Express counts the parameters.
const hostErrors = (error, request, response, next) => response.status(599).send(error.message)

describe.each([
  [5, express5],
  [4, express4],
])('in an Express %i application', (version, express) => {
  async function behind(...middleware) {
    const app = express().use(...middleware, toExpress(routes))
    app.use((request, response) => response.send('host'), hostErrors)
    return clientFor(await listen(app))
  }

  test('leaves unknown paths and faults to the host', async () => {
    const http = await behind()
    await http.post('/other', '{').expect(200, 'host')
    await http.get('/broken').expect(599, 'Broken')
    await http.get('/silent').expect(599)
  })

  test.each([
    ['json(), which skips the type', () => express.json(), '{"a":1}'],
    ['json() for the type', () => express.json({ type: mediaType }), { a: 1 }],
    ['text()', () => express.text({ type: '*/*' }), '{"a":1}'],
    ['raw()', () => express.raw({ type: '*/*' }), '{"a":1}'],
  ])('gets the body behind %s', async (name, parser, expected) => {
    const http = await behind(parser())
    expect((await http.post('/tags', { a: 1 })).body.meta.body).toEqual(expected)
    expect((await http.post('/tags', '')).body.meta).not.toHaveProperty('body')
    await http.post('/small', { a: 'too long' }).expect(413)
  })

  test("words the parser's refusals as JSON:API errors, on its own paths only", async () => {
    const http = await behind(express.json({ type: mediaType }))
    const bad = await http.post('/tags', '{"a":').expect(400)
    expect(bad.body.errors[0].code).toBe('invalid-json')
    const large = await http.post('/tags', { a: 'x'.repeat(200_000) }).expect(413)
    expect(large.body.errors[0].meta).toEqual({ limit: 'body-parser', max: 102_400 })
    await http.post('/other', '{"a":').expect(599)
  })

  test.each([
    ['Content-Type', 'application/json; charset=latin1'],
    ['Content-Encoding', 'compress'],
  ])("words the parser's refusal of a %s as a JSON:API error", async (header, value) => {
    const http = await behind(express.json({ type: '*/*' }))
    const { body } = await http.post('/tags', '{}').set(header, value).expect(415)
    expect(body.errors).toMatchObject([{ code: 'unsupported-media-type', source: { header } }])
  })

  test("never lets a parser's error carry a request past the host's guard", async () => {
    const handler = vi.fn()
    const guard = (request, response) => response.sendStatus(401)
    const mine = toExpress([{ method: 'DELETE', path: '/tags', handler }])
    const http = clientFor(await listen(express().use(express.json({ type: '*/*' }), guard, mine)))
    await http.delete('/tags', '{').expect(400)
    expect(handler).not.toHaveBeenCalled()
  })

  test("keeps the host's headers, and adds to its Vary", async () => {
    const http = await behind((request, response, next) => {
      response.vary('Origin').set('x-request-id', '7')
      next()
    })
    await http.get('/tags').expect('vary', 'Origin, Accept').expect('x-request-id', '7')
  })

  test('gives the whole path below nested routers, and after a rewrite', async () => {
    const rewrite = (request, response, next) => {
      request.url = request.url.replace('/old/labels', '/tags')
      next()
    }
    const inner = express.Router().use('/v1', rewrite, toExpress(routes))
    const http = clientFor(await listen(express().use('/:tenant', inner)))
    expect((await http.get('/acme/v1/tags?a=1')).body.meta.path).toBe('/acme/v1/tags?a=1')
    expect((await http.get('/acme/v1/old/labels?a=1')).body.meta.path).toBe('/acme/v1/tags?a=1')
  })

  test('says so when it is given the API in place of its routes', () => {
    expect(() => toExpress({ routes })).toThrow('the `routes` of createApi')
  })
})

import { ApiError } from 'jsonapi-routes'
import { beforeAll, describe, expect, test, vi } from 'vitest'
import { adapters, cleanup, mediaType, serveRoutes } from '../support/index.js'
import { answering, throwing } from './routes.js'

const ok = (body, headers = {}) => ({ statusCode: 200, headers, body })
const rendered = (text) => ({
  ...ok({ meta: { from: 'body' } }),
  [Symbol.for('jsonapi-routes.text')]: () => text,
})
const slowDown = new ApiError({ status: 429, detail: 'Wait.' }, { headers: { 'Retry-After': '5' } })

const routes = [
  answering('/document', ok({ meta: { word: 'blåbær' } }, { 'content-length': '1' })),
  answering('/json', ok({ a: 1 }, { 'Content-Type': 'application/json', 'X-Mine': 'yes' })),
  answering('/page', ok('<p>å</p>', { 'content-type': 'text/html; charset=utf-8' })),
  answering('/text', ok('<p>å</p>')),
  answering('/bytes', ok(new Uint8Array([9, 0, 255, 9]).subarray(1, 3))),
  answering('/rendered', rendered('{"meta":{"from":"text"}}')),
  answering('/replaced', rendered(undefined)),
  ...[200, 202, 204, 304].map((statusCode) =>
    answering(`/empty/${statusCode}`, { statusCode, headers: { etag: '"a"' } }),
  ),
  throwing('/refused', slowDown),
  throwing('/broken', new Error('The password is hunter2')),
  answering('/forgotten', undefined),
  answering('/unwritable', ok({ meta: { count: 1n } })),
]

describe.each(adapters)('responses on %s', (adapter) => {
  let http
  beforeAll(async () => {
    http = await serveRoutes(routes, { adapter })
  })

  test('sends a document as JSON:API, with no charset and its true length', async () => {
    await http
      .get('/document')
      .expect('content-type', mediaType)
      .expect('content-length', '28')
      .expect(200, { meta: { word: 'blåbær' } })
  })

  test("keeps a route's own headers, in any letter case", async () => {
    const { headers } = await http.get('/json').expect(200, { a: 1 })
    expect(headers).toMatchObject({ 'content-type': 'application/json', 'x-mine': 'yes' })
  })

  test('sends text and bytes as they are, and never guesses HTML', async () => {
    await http.get('/page').expect('content-type', 'text/html; charset=utf-8').expect('<p>å</p>')
    await http.get('/text').expect('content-type', 'text/plain; charset=utf-8').expect('<p>å</p>')
    const { body } = await http.get('/bytes').expect('content-type', 'application/octet-stream')
    expect([...body]).toEqual([0, 255])
  })

  test('sends ready-made text while there is some', async () => {
    await http.get('/rendered').expect(200, { meta: { from: 'text' } })
    await http.get('/replaced').expect(200, { meta: { from: 'body' } })
  })

  test.each([200, 202, 204, 304])('sends %i with no body', async (status) => {
    const { headers, text } = await http.get(`/empty/${status}`).expect(status)
    expect([text, headers.etag]).toEqual(['', '"a"'])
    // Hono's Node server gives a type to every response that has none.
    if (adapter !== 'fetch') expect(headers).not.toHaveProperty('content-type')
  })

  test('turns a thrown ApiError into an error document', async () => {
    const { body } = await http.get('/refused').expect(429).expect('retry-after', '5')
    expect(body.errors).toEqual(slowDown.errors)
  })

  test.each(['/broken', '/forgotten', '/unwritable'])('answers %s with 500', async (path) => {
    const log = vi.spyOn(console, 'error').mockImplementation(() => {})
    cleanup(() => log.mockRestore())
    const { text } = await http.get(path).expect(500)
    if (adapter === 'node' || adapter === 'fetch') {
      expect(JSON.parse(text).errors[0].code).toBe('internal-error')
      expect(text).not.toContain('hunter2')
      expect(log).toHaveBeenCalledExactlyOnceWith(expect.any(Error))
    }
    await http.get('/document').expect(200)
  })
})

import { beforeAll, describe, expect, test, vi } from 'vitest'
import { adapters, serveRoutes } from '../support/index.js'
import { echo, open } from './routes.js'

const mebibyte = 1024 * 1024
const measure = async ({ body }) => ({ statusCode: 200, body: { meta: { bytes: body.length } } })
const routes = [
  echo(['POST', 'DELETE'], '/echo'),
  echo('POST', '/small', { bodyBytes: 10 }),
  { method: 'POST', path: '/measure', handler: measure },
]

describe.each(adapters)('request bodies on %s', (adapter) => {
  let http
  beforeAll(async () => {
    http = await serveRoutes(routes, { adapter })
  })

  test.each([
    ['application/vnd.api+json', '{"a":"blåbær 😀"}'],
    ['application/json', '{ not json'],
    ['application/x-www-form-urlencoded', 'a=1&b=2'],
    ['multipart/form-data', 'no boundary'],
    ['no media type', '\ufeff{}'],
  ])('hands over a body sent as "%s" untouched', async (type, text) => {
    const { body } = await http.post('/echo').set('content-type', type).send(text).expect(200)
    expect(body.meta.body).toBe(text)
  })

  test('reads the body of a DELETE, and gives none when there is none', async () => {
    expect((await http.delete('/echo', '[1]')).body.meta.body).toBe('[1]')
    expect((await http.delete('/echo').expect(200)).body.meta).not.toHaveProperty('body')
    expect((await http.post('/echo').expect(200)).body.meta).not.toHaveProperty('body')
  })

  test('joins chunks that split a character', async () => {
    const { outgoing, response } = open(http.origin, { method: 'POST', path: '/echo' })
    for (const byte of Buffer.from('å😀')) outgoing.write(Buffer.of(byte))
    outgoing.end()
    expect(JSON.parse((await response).text).meta.body).toBe('å😀')
  })

  test('takes 4 MiB by default, and not a byte more', async () => {
    await http.post('/measure', 'x'.repeat(4 * mebibyte)).expect({ meta: { bytes: 4 * mebibyte } })
    const { body } = await http.post('/measure', 'x'.repeat(4 * mebibyte + 1)).expect(413)
    expect(body.errors[0].meta).toEqual({ limit: 'bodyBytes', max: 4 * mebibyte })
  })

  test("counts bytes against the route's own limit, and names it", async () => {
    await http.post('/small', 'ååååå').expect(200)
    const { body } = await http.post('/small', 'åååååx').expect(413)
    expect(body.errors).toMatchObject([
      {
        status: '413',
        code: 'body-too-large',
        detail: expect.stringContaining('"bodyBytes" is 10'),
      },
    ])
  })

  test('refuses a body past the limit without waiting for its end', async () => {
    const start = (headers) => open(http.origin, { method: 'POST', path: '/small', headers })
    const endless = [start({}), start({ 'content-length': 1e12 })]
    for (const { outgoing } of endless) outgoing.write('x'.repeat(11))
    for (const { outgoing, response } of endless) {
      const { status, text } = await response
      expect([status, JSON.parse(text).errors[0].code]).toEqual([413, 'body-too-large'])
      outgoing.destroy()
    }
  })

  test('runs no handler for a request that is aborted, and goes on serving', async () => {
    const handler = vi.fn(measure)
    let begin
    const begun = new Promise((resolve) => (begin = resolve))
    const route = {
      method: 'POST',
      path: '/upload',
      handler,
      // The limit is asked for when the reading starts.
      get bodyBytes() {
        begin()
        return 100
      },
    }
    const own = await serveRoutes([route], { adapter })
    const { outgoing, response } = open(own.origin, { method: 'POST', path: '/upload' })
    outgoing.write('{}')
    await begun
    outgoing.destroy()
    await expect(response).rejects.toThrow('socket hang up')

    await own.post('/upload', 'abc').expect({ meta: { bytes: 3 } })
    expect(handler).toHaveBeenCalledTimes(1)
  })
})

import express5 from 'express'
import express4 from 'express4'
import { toExpress } from 'jsonapi-routes/express'
import { beforeAll, describe, expect, test } from 'vitest'
import {
  adapters,
  clientFor,
  listen,
  mediaType,
  resource,
  serve,
  serveRoutes,
} from '../support/index.js'

const datatypes = [{ id: 'note', attributes: { text: 'string' } }]
const note = (id, text) => resource('note', id, { text })
const codeOf = ({ body }) => body.errors[0].code

describe.each(adapters)('an API on %s', (adapter) => {
  let http
  beforeAll(async () => {
    http = await serve(
      datatypes,
      { prefix: '/v1', limits: { bodyBytes: 5_000_000 } },
      { adapter, mount: '/api' },
    )
    await http.post('/api/v1/notes', note('1', 'First')).expect(201)
  })

  test('takes bodies up to its own limit', async () => {
    await http.post('/api/v1/notes?fields[note]=', note('2', 'x'.repeat(4_500_000))).expect(201)
    const { body } = await http.post('/api/v1/notes', note('3', 'x'.repeat(5_000_000))).expect(413)
    expect(body.errors[0].meta).toEqual({ limit: 'bodyBytes', max: 5_000_000 })
  })

  test('refuses bad bodies with JSON:API errors', async () => {
    const post = (type, body) =>
      http
        .post('/api/v1/notes')
        .type(type)
        .serialize((same) => same)
        .send(body)
    expect(codeOf(await post(mediaType, '{"data":'))).toBe('invalid-json')
    expect(codeOf(await post('application/json', '{"data":'))).toBe('invalid-json')
    expect(
      codeOf(await post(mediaType, Buffer.from(JSON.stringify(note('4', 'å')), 'latin1'))),
    ).toBe('invalid-json')
    expect(codeOf(await post('text/plain', JSON.stringify(note('4'))))).toBe(
      'unsupported-media-type',
    )
  })

  test('takes a byte-order mark, and a body on DELETE', async () => {
    await http.post('/api/v1/notes', `\ufeff${JSON.stringify(note('5', 'å'))}`).expect(201)
    await http.delete('/api/v1/notes/5', note('5')).expect(204)
  })

  test('gives the same document with a trailing slash, where the host takes one', async () => {
    if (adapter === 'hapi') return http.get('/api/v1/notes/1/').expect(404)
    const { body } = await http.get('/api/v1/notes/1/').expect(200)
    expect(body.data.links.self).toBe('/api/v1/notes/1')
    expect(body).toEqual((await http.get('/api/v1/notes/1')).body)
  })

  test("sends a wrapper's changes, however it makes them", async () => {
    const meta = { wrapped: true }
    const changes = [
      (response) => ((response.body.meta = meta), response),
      (response) => Object.assign(response, { body: { ...response.body, meta } }),
      (response) => ({ ...response, body: { ...response.body, meta } }),
    ]
    for (const change of changes) {
      const wrap = (route) => ({
        ...route,
        handler: (request) => route.handler(request).then(change),
      })
      const wrapped = await serveRoutes(http.api.routes.map(wrap), { adapter })
      expect((await wrapped.get('/v1/notes/1').expect(200)).body).toMatchObject({
        data: { id: '1' },
        meta,
      })
    }
  })
})

test.each([
  [5, express5],
  [4, express4],
])(
  'an API behind the JSON parser of Express %i takes both media types',
  async (version, express) => {
    const { api } = await serve(datatypes)
    const http = clientFor(await listen(express().use(express.json(), toExpress(api.routes))))
    for (const type of [mediaType, 'application/json']) {
      const { body } = await http.post('/notes').type(type).send(note(undefined, type)).expect(201)
      expect(body.data.attributes.text).toBe(type)
    }
  },
)

import { once } from 'node:events'
import { connect, createServer } from 'node:http2'
import { toNode } from 'jsonapi-routes/node'
import { expect, test } from 'vitest'
import { cleanup, clientFor, listen } from '../support/index.js'
import { echo, throwing } from './routes.js'

const handle = toNode([echo('POST', '/tags'), throwing('/broken', new Error('Broken'))])

test('answers an unknown path itself when there is no host', async () => {
  const { body } = await clientFor(await listen(handle))
    .get('/other')
    .expect(404)
  expect(body.errors[0].code).toBe('not-found')
})

test('leaves unknown paths and faults to next()', async () => {
  const origin = await listen((request, response) =>
    handle(request, response, (error) => response.end(`host: ${error?.message}`)),
  )
  await clientFor(origin).get('/other').expect('host: undefined')
  await clientFor(origin).get('/broken').expect('host: Broken')
})

test('reads a request that the host has paused and given an encoding', async () => {
  const origin = await listen((request, response) =>
    handle(request.setEncoding('utf8').pause(), response),
  )
  expect((await clientFor(origin).post('/tags', '"å"')).body.meta.body).toBe('"å"')
})

test('serves HTTP/2, where a body need not declare its length', async () => {
  const server = createServer(handle).listen(0, '127.0.0.1')
  await once(server, 'listening')
  const session = connect(`http://127.0.0.1:${server.address().port}`)
  cleanup(() => session.close(() => server.close()))
  const stream = session.request({ ':method': 'POST', ':path': '/tags' }).end('[1]')
  expect(JSON.parse(Buffer.concat(await stream.toArray())).meta.body).toBe('[1]')
})

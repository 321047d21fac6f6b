import { bodyParser } from '@koa/bodyparser'
import { toKoa } from 'jsonapi-routes/koa'
import Koa3 from 'koa'
import Koa2 from 'koa2'
import { describe, expect, test } from 'vitest'
import { clientFor, listen, mediaType } from '../support/index.js'
import { answering, echo, throwing } from './routes.js'

const routes = [
  echo(['GET', 'POST'], '/tags'),
  answering('/queued', { statusCode: 202, headers: {} }),
  throwing('/broken', new Error('Broken')),
]

describe.each([
  [3, Koa3],
  [2, Koa2],
])('in a Koa %i application', (version, Koa) => {
  async function behind(middleware) {
    const app = new Koa().use(middleware).use(toKoa(routes))
    return clientFor(await listen(app.use((context) => (context.body = 'host')).callback()))
  }

  test('leaves unknown paths and faults to the host', async () => {
    const http = await behind((context, next) =>
      next().catch((error) => (context.body = `host: ${error.message}`)),
    )
    await http.get('/other').expect(200, 'host')
    await http.get('/broken').expect(200, 'host: Broken')
  })

  test('gets the body behind a parser, whether that reads it or not', async () => {
    const http = await behind(bodyParser())
    expect((await http.post('/tags', { a: 1 })).body.meta.body).toEqual({ a: 1 })
    expect((await http.post('/tags').type('text').send('a')).body.meta.body).toBe('a')
  })

  test('answers through the context, so that middleware sees and adds to the response', async () => {
    const http = await behind(async (context, next) => {
      context.vary('Origin')
      await next()
      context.set('x-status', context.status)
    })
    const { headers } = await http.get('/tags').expect('content-type', mediaType)
    expect(headers).toMatchObject({ vary: 'Origin, Accept', 'x-status': '200' })
    await http.get('/queued').expect(202, '')
  })
})

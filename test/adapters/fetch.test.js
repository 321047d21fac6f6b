import { Hono } from 'hono'
import { toFetch } from 'jsonapi-routes/fetch'
import { expect, test } from 'vitest'
import { echo, throwing } from './routes.js'

const handle = toFetch([
  echo(['GET', 'POST'], '/tags', { bodyBytes: 10 }),
  throwing('/broken', new Error('Broken')),
])
const post = (init) => new Request('http://app.test/tags', { method: 'POST', ...init })

test('is Hono middleware that leaves unknown paths and faults to the host', async () => {
  const app = new Hono()
    .use((c, next) => handle(c.req.raw, next))
    .get('/other', (c) => c.text('host'))
    .onError((error, c) => c.text(`host: ${error.message}`))
  expect((await (await app.request('/tags?a=1')).json()).meta.path).toBe('/tags?a=1')
  expect(await (await app.request('/other')).text()).toBe('host')
  expect(await (await app.request('/broken')).text()).toBe('host: Broken')
})

test('takes the context of a Next.js route handler as its second argument', async () => {
  const context = { params: Promise.resolve({ path: ['tags'] }) }
  expect((await handle(new Request('http://app.test/tags#top'), context)).status).toBe(200)
  const missing = await handle(new Request('http://app.test/other'), context)
  expect([missing.status, (await missing.json()).errors[0].code]).toEqual([404, 'not-found'])
})

test('gives HEAD no body', async () => {
  const response = await handle(new Request('http://app.test/tags', { method: 'HEAD' }))
  expect([response.status, response.body]).toEqual([200, null])
})

test('does not take Content-Length at its word', async () => {
  const response = await handle(post({ body: 'x'.repeat(11), headers: { 'content-length': '1' } }))
  expect(response.status).toBe(413)
})

test('refuses a body that breaks off', async () => {
  const body = new ReadableStream({ pull: (controller) => controller.error(new Error('Gone')) })
  expect((await handle(post({ body, duplex: 'half' }))).status).toBe(400)
})

test('tells the host when it has read the body itself', async () => {
  const request = post({ body: '{}' })
  await request.text()
  await expect(handle(request, () => {})).rejects.toThrow('Pass a clone')
})

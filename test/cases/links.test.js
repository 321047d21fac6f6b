import { describe, expect, test } from 'vitest'
import { pairs, resource } from '../support/index.js'
import { serveBlog } from './model.js'

function linksIn(value) {
  if (typeof value !== 'object' || value === null) return []
  const { links = {}, ...rest } = value
  return [...Object.values(links).filter(Boolean), ...Object.values(rest).flatMap(linksIn)]
}

describe.each(pairs)('mounted at /api on $adapter and $store', (pair) => {
  test.each([
    ['without baseUri', undefined, '/api'],
    ['with baseUri', 'https://example.com/v1', 'https://example.com/v1'],
  ])('every link in every document can be fetched, %s', async (name, baseUri, base) => {
    const http = await serveBlog({ ...pair, mount: '/api' }, { baseUri })
    const proxied = http.with({ 'x-forwarded-host': 'other.test', 'x-forwarded-prefix': '/other' })
    const created = await proxied.post('/api/users', resource('user', 'Å /?#%')).expect(201)

    const links = new Set([created.headers.location, `${base}/comments?page%5Bsize%5D=3`])
    for (const link of links) {
      expect(link.slice(0, base.length + 1)).toBe(`${base}/`)
      const { body } = await proxied.get(`/api${link.slice(base.length)}`).expect(200)
      for (const found of linksIn(body)) links.add(found)
    }
    expect([...links]).toEqual(
      expect.arrayContaining([`${base}/tags/ci%2Fcd`, `${base}/comments/5/relationships/parent`]),
    )
  })
})

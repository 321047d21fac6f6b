import { beforeAll, describe, expect, test } from 'vitest'
import { ids, includedKeys, linkage, pairs, resource } from '../support/index.js'
import { serveBlog } from './blog.js'

describe.each(pairs)('through $adapter on $store', (pair) => {
  let blog
  beforeAll(async () => {
    blog = await serveBlog(pair)
  })

  test("another user's draft is in neither included nor linkage", async () => {
    const { body, text, headers } = await blog.ann.get('/users?include=articles').expect(200)
    expect(includedKeys(body)).toEqual(['article:a1', 'article:a2', 'article:a3', 'article:b1'])
    expect(ids(body.data[1].relationships.articles)).toEqual(['b1'])
    expect(text).not.toMatch(/b2|Untold/)
    expect(headers.vary).toContain('Authorization')
  })

  test('a total counts only what the caller may read', async () => {
    for (const query of ['page[total]=true', 'page[number]=1&page[size]=2'])
      expect((await blog.anonymous.get(`/articles?${query}`).expect(200)).body.meta.total).toBe(3)
  })

  test.each(['/users?sort=email', '/articles?filter[author.email][startsWith]=a'])(
    'the anonymous are refused %s',
    async (path) => {
      const { body } = await blog.anonymous.get(path).expect(403)
      expect(body.errors[0].source.parameter).toMatch(/^(sort|filter)/)
    },
  )

  test('linking a tag that the caller cannot read is 404, and nothing changes', async () => {
    const tags = linkage('tag', ['food', 'legal'])
    await blog.ann.post('/articles/a2/relationships/tags', tags).expect(404)
    await blog.ann
      .patch('/articles/a2', resource('article', 'a2', { title: 'X' }, { tags }))
      .expect(404)
    expect(await blog.stored('article', 'a2', 'tags')).toEqual([])
    expect((await blog.resources.get('article', 'a2')).title).toBe('Two')
  })

  test('a denied action is 401 for the anonymous and 403 for the rest', async () => {
    const { headers } = await blog.anonymous.delete('/articles/b1').expect(401)
    expect(headers['www-authenticate']).toMatch(/^Bearer/)
    const denied = await blog.ann.delete('/articles/b1').expect(403)
    expect(denied.headers).not.toHaveProperty('www-authenticate')
    expect(await blog.resources.get('article', 'b1')).not.toBeNull()
  })
})

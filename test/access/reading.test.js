import { beforeAll, describe, expect, test } from 'vitest'
import { ids, includedKeys, stores } from '../support/index.js'
import { serveBlog, serveWith } from './blog.js'

const listed = async (caller, path) => ids((await caller.get(path).expect(200)).body)

describe.each(stores)('on %s', (store) => {
  let blog
  beforeAll(async () => {
    blog = await serveBlog({ store })
  })

  describe('a row that the caller may not read', () => {
    test('is absent from lists', async () => {
      expect(await listed(blog.anonymous, '/articles')).toEqual(['a1', 'a2', 'b1'])
      expect(await listed(blog.ann, '/articles')).toEqual(['a1', 'a2', 'a3', 'b1'])
      expect(await listed(blog.admin, '/articles')).toHaveLength(5)
      expect(await listed(blog.ann, '/users/bob/articles')).toEqual(['b1'])
      expect(await listed(blog.ann, '/articles/a1/relationships/tags')).toEqual(['news'])
      expect(await listed(blog.ann, '/articles?filter[or][0][id]=b2&filter[or][1][id]=a1')).toEqual(
        ['a1'],
      )
    })

    test.each(['', '/author', '/comments', '/relationships/tags'])(
      'is the same 404 as a missing row at /articles/{id}%s',
      async (rest) => {
        const hidden = await blog.ann.get(`/articles/b2${rest}`).expect(404)
        const missing = await blog.ann.get(`/articles/b9${rest}`).expect(404)
        expect(hidden.text).toBe(missing.text.replaceAll('b9', 'b2'))
      },
    )

    test('leaves a to-one with links and no data', async () => {
      const { body } = await blog.ann.get('/comments/c3?include=article').expect(200)
      expect(Object.keys(body.data.relationships.article)).toEqual(['links'])
      expect(body.included).toEqual([])
    })

    test('is not found by a filter or a sort that passes through it', async () => {
      for (const path of [
        '/comments?filter[article]=b2',
        '/comments?filter[article.title]=Untold',
      ]) {
        expect(await listed(blog.ann, path)).toEqual([])
        expect(await listed(blog.bob, path)).toEqual(['c3'])
      }
      expect(await listed(blog.ann, '/users?filter[articles.draft]=true')).toEqual(['ann'])
      expect(await listed(blog.ann, '/articles?filter[comments][null]=false')).toEqual(['a1'])
      const { body } = await blog.ann.get('/comments?sort=-article.title&page[size]=1')
      expect(ids(body)).toEqual(['c3'])
      const cursor = new URL(body.links.next, 'http://x').searchParams.get('page[after]')
      expect(Buffer.from(cursor, 'base64url').toString()).not.toContain('Untold')
    })

    test('takes no place under an include limit', async () => {
      const path =
        '/users/bob?include=articles&includeSort[articles]=-title&includeLimit[articles]=1'
      expect(includedKeys((await blog.ann.get(path).expect(200)).body)).toEqual(['article:b1'])
    })

    test('is absent from resources.as() too', async () => {
      const asAnn = blog.resources.as('ann')
      expect(await asAnn.get('article', 'b2')).toBeNull()
      expect((await asAnn.list('article', { page: { total: true } })).total).toBe(4)
      expect(await asAnn.get('user', 'bob')).not.toHaveProperty('email')
      expect((await blog.resources.as(null).list('article')).data).toHaveLength(3)
    })
  })

  describe('a field that the caller may not read', () => {
    test('is absent, row by row, also when it is asked for', async () => {
      const { body } = await blog.ann.get('/users?fields[user]=name,email').expect(200)
      expect(body.data.map(({ attributes }) => attributes)).toEqual([
        { name: 'Ann', email: 'z@example.com' },
        { name: 'Bob' },
      ])
    })

    test('is unknown to filters on the rows where it is hidden', async () => {
      expect(await listed(blog.ann, '/users?filter[email][contains]=@')).toEqual(['ann'])
      expect(await listed(blog.ann, '/users?filter[email][ne]=x')).toEqual(['ann'])
      expect(await listed(blog.ann, '/users?filter[not][email]=x')).toEqual(['ann'])
      expect(await listed(blog.ann, '/users?filter[email][null]=true')).toEqual([])
    })

    test('sorts as null on those rows', async () => {
      expect(await listed(blog.admin, '/users?sort=email')).toEqual(['bob', 'ann'])
      expect(await listed(blog.ann, '/users?sort=email')).toEqual(['ann', 'bob'])
    })
  })

  test('a hidden key hides the link from the far end too', async () => {
    const datatypes = [
      { id: 'user', relationships: { reviews: 'review[]' } },
      {
        id: 'review',
        relationships: {
          by: { type: 'user', inverse: 'reviews', access: { identFromField: 'by' } },
        },
      },
    ]
    const rows = [
      ['user', { id: 'bob' }],
      ['review', { id: 'r', by: 'bob' }],
    ]
    const { ann, bob } = await serveWith(datatypes, rows, { store })
    expect((await ann.get('/reviews/r').expect(200)).text).not.toContain('bob')
    for (const [caller, count] of [
      [ann, 0],
      [bob, 1],
    ]) {
      expect(await listed(caller, '/users/bob/reviews')).toHaveLength(count)
      expect(await listed(caller, '/users?filter[reviews]=r')).toHaveLength(count)
    }
  })

  test('a one-to-one that is its own inverse is hidden if either end hides it', async () => {
    const partner = { type: 'user', inverse: 'partner', access: { where: { open: true } } }
    const datatypes = [{ id: 'user', attributes: { open: 'boolean' }, relationships: { partner } }]
    const rows = [
      ['user', { id: 'shy' }],
      ['user', { id: 'bob', open: true, partner: 'shy' }],
    ]
    const { ann, resources } = await serveWith(datatypes, rows, { store })
    expect((await ann.get('/users/bob?include=partner').expect(200)).text).not.toContain('shy')
    expect(await listed(ann, '/users?filter[partner]=shy')).toEqual([])
    await resources.update('user', 'shy', { open: true })
    expect(await listed(ann, '/users?filter[partner]=shy')).toEqual(['bob'])
  })
})

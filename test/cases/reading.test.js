import { beforeAll, describe, expect, test } from 'vitest'
import { ids, includedKeys, pairs } from '../support/index.js'
import { serveBlog } from './model.js'

describe.each(pairs)('reading on $adapter and $store', (pair) => {
  let http
  const get = async (path) => (await http.get(path).expect(200)).body
  beforeAll(async () => {
    http = await serveBlog(pair)
  })

  test('page links keep each parameter exactly once', async () => {
    const query = 'filter[author]=1&fields[articles]=title&sort=-title&page[size]=2'
    const forth = await http.pages(`/articles?${query}`)
    const back = await http.pages(forth.at(-1).links.prev, 'prev')
    expect(forth.map(ids)).toEqual([['5', '4'], ['3', '2'], ['1']])
    expect(back.map(ids)).toEqual([
      ['3', '2'],
      ['5', '4'],
    ])

    const links = [...forth, ...back].flatMap(({ links }) => [links.next, links.prev])
    for (const link of links.filter(Boolean)) {
      const given = [...new URL(link, http.origin).searchParams]
      const kept = given.filter(([name]) => !/^page\[(after|before)\]$/.test(name))
      expect(kept.sort()).toEqual([...new URLSearchParams(query)].sort())
      expect(given).toHaveLength(kept.length + 1)
    }
  })

  test.each([
    ['publishedAt', ['3', '1', '4', '6', '2', '5']],
    ['-publishedAt', ['2', '5', '6', '1', '4', '3']],
  ])('a walk by %s over ties and nulls meets each article once, both ways', async (sort, order) => {
    const forth = await http.pages(`/articles?sort=${sort}&page[size]=1`)
    const back = await http.pages(forth.at(-1).links.self, 'prev')
    expect(forth.flatMap(ids)).toEqual(order)
    expect(back.flatMap(ids)).toEqual(order.toReversed())
  })

  test('an article that matches through three comments takes one place on a page', async () => {
    const pages = await http.pages(
      '/articles?filter[comments.body]=hi&page[size]=2&page[total]=true',
    )
    expect(pages.map(ids)).toEqual([['1', '2'], ['3']])
    expect(pages[0].meta.total).toBe(3)
  })

  test('an include that leads back to the primary resource leaves it in data only', async () => {
    const document = await get('/comments/1?include=article.comments')
    expect(includedKeys(document)).toEqual(['article:1', 'comment:2', 'comment:3'])
    const article = document.included.find(({ type }) => type === 'article')
    expect(ids(article.relationships.comments)).toEqual(['1', '2', '3'])
  })

  test('a relationship that the fieldset leaves out is still included, whole', async () => {
    const { data, included } = await get('/articles?include=author&fields[articles]=title')
    expect({ ...data[0].attributes, ...data[0].relationships }).toEqual({ title: 'A' })
    expect(included).toEqual((await get('/users')).data)
  })

  test('an empty to-one is null', async () => {
    expect((await get('/comments/1/parent')).data).toBeNull()
    expect((await get('/comments/2/parent')).data.id).toBe('1')
  })

  test('a polymorphic include tells apart two types with one id', async () => {
    const document = await get('/comments?include=subject')
    expect(includedKeys(document)).toEqual(['article:1', 'user:1'])
    expect(
      document.data.slice(0, 3).map(({ relationships }) => relationships.subject.data),
    ).toEqual([{ type: 'article', id: '1' }, { type: 'user', id: '1' }, null])
  })

  test('an encoded comma separates like a bare one', async () => {
    const encoded = await get('/articles/1?include=author%2Ctags')
    expect(includedKeys(encoded)).toEqual(['tag:a', 'tag:b', 'user:1'])
    expect(encoded.data).toEqual((await get('/articles/1?include=author,tags')).data)
  })

  test('no category is neither the text "null" nor the empty text', async () => {
    expect(ids(await get('/articles?filter[category][null]=true'))).toEqual(['3', '5'])
    expect(ids(await get('/articles?filter[category]=null'))).toEqual(['2'])
  })

  test('an id with a slash has working links', async () => {
    const { data, links } = await get('/tags/ci%2Fcd')
    expect(data.id).toBe('ci/cd')
    for (const link of [links.self, data.links.self]) expect((await get(link)).data).toEqual(data)
  })

  test('a plus that was not encoded is still an offset', async () => {
    const after = async (time) =>
      ids(await get(`/articles?filter[publishedAt][gt]=2024-03-01T${time}`))
    expect(await after('10:00:00+02:00')).toEqual(['1', '4', '6'])
    expect(await after('10:00:00Z')).toEqual(['6'])
  })

  test('a cookie that is not well-formed is ignored', async () => {
    const { body } = await http.get('/articles/1').set('cookie', 'prefs={"a":1}').expect(200)
    expect(body.data.id).toBe('1')
  })
})

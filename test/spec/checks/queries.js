import { expect } from 'vitest'
import { ids } from '../../support/index.js'
import { must } from '../must.js'

const idsAt = async (http, path) => ids((await http.get(path).expect(200)).body)
const pageStyles = ['page=1', 'page[size]=1', 'page[number]=1&page[size]=1', 'page[limit]=1']

export default [
  must(
    'sorting-parameter-value sorting-multiple-fields sorting-order sorting-specified-order',
    'sorts by each field in turn, descending after a minus',
    async ({ read }) => {
      expect(await idsAt(read, '/articles?sort=title')).toEqual(['3', '1', '2'])
      expect(await idsAt(read, '/articles?sort=-title')).toEqual(['2', '1', '3'])
      expect(await idsAt(read, '/articles?sort=-rank,title')).toEqual(['3', '2', '1'])
      expect(await idsAt(read, '/articles/1/tags?sort=-label')).toEqual(['b', 'a'])
    },
  ),

  must('sorting-not-supported', 'refuses a sort that it cannot do', async ({ read }) => {
    for (const path of [
      '/articles?sort=nothing',
      '/articles?sort=tags.label',
      '/articles/1?sort=title',
    ]) {
      expect((await read.get(path).expect(400)).body.errors[0].source).toEqual({
        parameter: 'sort',
      })
    }
  }),

  must(
    'pagination-links-object pagination-keys pagination-unavailable-link pagination-order',
    'links pages in the order of the sort',
    async ({ read }) => {
      for (const style of pageStyles) {
        const pages = await read.pages(`/articles?sort=title&${style}`)
        expect(pages.map(ids)).toEqual([['3'], ['1'], ['2']])
        expect(pages[0].links.prev ?? null).toBeNull()
        expect((await read.pages(pages[2].links.prev, 'prev')).map(ids)).toEqual([['1'], ['3']])
      }
      const { links } = (await read.get('/articles?sort=title&page[number]=2&page[size]=1')).body
      expect([await idsAt(read, links.first), await idsAt(read, links.last)]).toEqual([
        ['3'],
        ['2'],
      ])
    },
  ),

  must('1.1:relationship-pagination', 'pages linkage at a relationship link', async ({ read }) => {
    const pages = await read.pages('/articles/1/relationships/tags?page[size]=1')
    expect(pages.map(({ data }) => data)).toEqual([
      [{ type: 'tag', id: 'a' }],
      [{ type: 'tag', id: 'b' }],
    ])
  }),

  must(
    'query-parameters-non-alpha',
    'has a capital in the names of its own parameters',
    async ({ read }) => {
      const own = [
        'authorId=1',
        'includeLimit[tags]=1',
        'includeSort[tags]=label',
        'includeFilter[tags][label]=a',
      ]
      for (const parameter of own) {
        await read.get(`/articles?include=tags&${parameter}`).expect(200)
        await read.get(`/articles?include=tags&${parameter.toLowerCase()}`).expect(400)
      }
    },
  ),

  must('1.1:unknown-parameter', 'refuses a parameter that it does not know', async ({ read }) => {
    for (const parameter of [
      'search',
      'myOwn',
      '_',
      'atomic:a',
      'page[nothing]',
      'fields[nothing]',
      'filter[nothing]',
    ]) {
      const { body } = await read.get(`/articles?${parameter}=1`).expect(400)
      expect(body.errors[0].source).toEqual({ parameter })
    }
    await read.delete('/articles/3?force=1').expect(400)
  }),

  must(
    '1.1:parse-query 1.1:bare-brackets',
    'reads a query as a form, with brackets encoded or not',
    async ({ read }) => {
      for (const query of [
        'filter[title]=C+d',
        'filter%5Btitle%5D=C%20d',
        '&%66ilter%5btitle%5d=%43+d&',
      ]) {
        expect(await idsAt(read, `/articles?${query}`)).toEqual(['2'])
      }
    },
  ),

  must('1.1:serialize-query', 'writes the query of a link as a form', async ({ read }) => {
    const { links } = (await read.get('/articles?filter[title][ne]=a%26b%2B+%23%3D&page[size]=1'))
      .body
    for (const link of [links.self, links.next]) {
      expect(link).not.toMatch(/[[\] #]/)
      expect(new URL(link, read.origin).searchParams.get('filter[title][ne]')).toBe('a&b+ #=')
    }
  }),
]

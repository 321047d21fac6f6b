import { expect } from 'vitest'
import { ids, includedKeys, linkage } from '../../support/index.js'
import { must } from '../must.js'

const documentAt = async (http, path) => (await http.get(path).expect(200)).body

export default [
  must(
    'fetch-url-support resource-link-response',
    'serves every self and related link',
    async ({ read }) => {
      const document = await documentAt(read, '/articles/1?include=comments')
      expect(await documentAt(read, document.links.self)).toEqual(document)
      for (const { type, id, links, relationships } of [document.data, ...document.included]) {
        expect((await documentAt(read, links.self)).data).toMatchObject({ type, id })
        for (const { links } of Object.values(relationships)) await documentAt(read, links.related)
      }
    },
  ),

  must(
    'fetch-response-code fetch-primary-data-collection fetch-primary-data-single',
    'answers with an array, a resource or null',
    async ({ read }) => {
      expect(ids(await documentAt(read, '/articles'))).toEqual(['1', '2', '3'])
      expect((await documentAt(read, '/articles?filter[title]=None')).data).toEqual([])
      expect((await documentAt(read, '/articles/1/author')).data.attributes).toEqual({
        name: 'Ann',
      })
      expect((await documentAt(read, '/articles/3/author')).data).toBeNull()
    },
  ),

  must(
    'fetch-responses-404 fetch-relationships-response-404',
    'answers 404 for what does not exist',
    async ({ read }) => {
      const below = ['', '/author', '/tags', '/relationships/author', '/relationships/tags']
      for (const path of [
        ...below.map((rest) => `/articles/9${rest}`),
        '/people/x',
        '/people/01',
      ]) {
        expect((await read.get(path).expect(404)).body.errors[0].status).toBe('404')
      }
      await read.get('/articles/1/relationships/nothing').expect(404)
    },
  ),

  must(
    `fetch-relationships fetch-relationships-response-200
     fetch-relationships-response-200-primary-data fetch-relationships-response-exists-empty`,
    'serves the linkage at every relationship link',
    async ({ read }) => {
      async function linkageOf(id) {
        const { author, tags } = (await documentAt(read, `/articles/${id}`)).data.relationships
        return [
          (await documentAt(read, author.links.self)).data,
          (await documentAt(read, tags.links.self)).data,
        ]
      }
      expect(await linkageOf(1)).toEqual([
        linkage('person', 1).data,
        linkage('tag', ['a', 'b']).data,
      ])
      expect(await linkageOf(3)).toEqual([null, []])
    },
  ),

  must(
    'fetch-responses-http-semantics fetch-relationships-http-semantics',
    'supports HEAD and conditional requests',
    async ({ read }) => {
      for (const path of ['/articles', '/articles/1', '/articles/1/relationships/tags']) {
        const { etag, vary } = (await read.get(path).expect(200)).headers
        expect(vary).toMatch(/\baccept\b(?!-)/i)
        await read.head(path).expect(200).expect('etag', etag)
        await read.get(path).set('if-none-match', etag).expect(304, '').expect('etag', etag)
        await read.get(path).set('if-none-match', '"other"').expect(200)
      }
    },
  ),

  must(
    'inclusion-include-parameter-value inclusion-unrequested compound-documents-top-level-included',
    'includes what is asked for, and nothing else',
    async ({ read }) => {
      const included = async (paths) =>
        includedKeys(await documentAt(read, `/articles/1?include=${paths}`))
      expect(await included('author')).toEqual(['person:1'])
      expect(await included('tags,comments.author')).toEqual([
        'comment:1',
        'comment:2',
        'person:1',
        'person:2',
        'tag:a',
        'tag:b',
      ])
    },
  ),

  must('1.1:included-key', 'sends included even when it is empty', async ({ read }) => {
    const paths = [
      '/articles/3?include=author,tags',
      '/articles/1?include=',
      '/articles/3/author?include=articles',
      '/articles?filter[id]=9&include=tags',
    ]
    for (const path of paths) expect((await documentAt(read, path)).included).toEqual([])
  }),

  must(
    'compound-documents-full-linkage compound-documents-duplicates',
    'links every included resource, and sends each once',
    async ({ read }) => {
      const document = await documentAt(
        read,
        '/comments/1?include=article.comments.author.articles.tags',
      )
      const keyOf = ({ type, id }) => `${type}:${id}`
      const reached = new Set([document.data])
      for (const { relationships = {} } of reached) {
        const linked = Object.values(relationships)
          .flatMap(({ data }) => data ?? [])
          .map(keyOf)
        for (const item of document.included) if (linked.includes(keyOf(item))) reached.add(item)
      }
      expect(includedKeys(document)).toEqual([
        'article:1',
        'article:2',
        'comment:2',
        'person:1',
        'person:2',
        'tag:a',
        'tag:b',
      ])
      expect(reached.size).toBe(document.included.length + 1)
    },
  ),

  must(
    'inclusion-bad-request 1.1:include-unsupported',
    'refuses an include that it cannot serve',
    async ({ read }) => {
      for (const paths of ['nothing', 'title', 'author.nothing', 'author.', 'tags,nothing']) {
        const { body } = await read.get(`/articles?include=${paths}`).expect(400)
        expect(body.errors[0].source).toEqual({ parameter: 'include' })
      }
      await read
        .post('/operations?include=tags', {
          'atomic:operations': [{ op: 'add', data: { type: 'tag' } }],
        })
        .set('content-type', 'application/vnd.api+json; ext="https://jsonapi.org/ext/atomic"')
        .expect(400)
    },
  ),

  must(
    'sparse-fieldsets-parameter-value sparse-fieldsets-additional-fields',
    'sends only the fields that are asked for',
    async ({ read }) => {
      const fieldsOf = ({ attributes, relationships }) =>
        Object.keys({ ...attributes, ...relationships })
      const { data, included } = await documentAt(
        read,
        '/articles/1?include=author&fields[article]=title,author&fields[person]=',
      )
      expect([fieldsOf(data), fieldsOf(included[0])]).toEqual([['title', 'author'], []])
    },
  ),
]

import { expect } from 'vitest'
import { ids, linkage, resource } from '../../support/index.js'
import { by, newArticle, tagged } from '../model.js'
import { must } from '../must.js'

export default [
  must(
    'update-patch-resource update-patch-resource-members update-resource-relationship-value',
    'refuses to update from anything but one identified resource object',
    async ({ read }) => {
      const one = { type: 'article', id: '1' }
      for (const data of [
        null,
        [one],
        { type: 'article' },
        { id: '1' },
        { ...one, relationships: { tags: {} } },
      ]) {
        await read.patch('/articles/1', { data }).expect(400)
      }
    },
  ),

  must(
    'update-interpret-resource-attributes update-interpret-resource-relationships',
    'keeps the fields that an update leaves out',
    async ({ write }) => {
      const article = await newArticle(write)
      await article.patch({ title: 'Changed' }).expect(200)
      expect(await article.read()).toMatchObject({
        attributes: { title: 'Changed', rank: 7 },
        relationships: { ...by(1), ...tagged('a', 'b') },
      })
    },
  ),

  must(
    'update-resource-relationship-value',
    'replaces the relationships that an update gives',
    async ({ write }) => {
      const article = await newArticle(write)
      await article.patch({}, { author: { data: null }, ...tagged('c') }).expect(200)
      expect((await article.read()).relationships).toMatchObject({
        author: { data: null },
        ...tagged('c'),
      })
    },
  ),

  must(
    'update-resource-200-status update-resource-relationship-200-response update-resource-204-status',
    'answers an update with what a GET would give',
    async ({ write }) => {
      const article = await newArticle(write)
      const { body } = await article.patch({ rank: 8 }).expect(200)
      expect(body.data.attributes).toMatchObject({ rank: 8, updatedAt: expect.any(String) })
      expect(body.data).toEqual((await write.get(article.url)).body.data)
    },
  ),

  must(
    'update-resource-relationship-reject-full-replacement-response update-resource-403-status crud-atomic',
    'refuses the whole of an update that it does not support',
    async ({ read }) => {
      const document = resource(
        'article',
        '1',
        { title: 'Lost' },
        { comments: linkage('comment', [1]) },
      )
      await read.patch('/articles/1', document).expect(403)
      const { data } = (await read.get('/articles/1?include=comments')).body
      expect([data.attributes.title, ids(data.relationships.comments)]).toEqual(['B', ['1', '2']])
    },
  ),

  must(
    'update-resource-404-status update-resource-404-related crud-atomic',
    'answers 404 when the resource or a related one is missing',
    async ({ write }) => {
      await write.patch('/articles/9', resource('article', '9', { title: 'A' })).expect(404)
      const article = await newArticle(write)
      const before = await article.read()
      await article.patch({ title: 'Lost' }, by(99)).expect(404)
      await article.patch({ title: 'Lost' }, { ...by(2), ...tagged('c', 'missing') }).expect(404)
      expect(await article.read()).toEqual(before)
    },
  ),

  must(
    'update-resource-409-no-match',
    "answers 409 when the type or the id is not the URL's",
    async ({ read }) => {
      await read.patch('/articles/1', resource('article', '2')).expect(409)
      await read.patch('/articles/1', resource('comment', '1')).expect(409)
    },
  ),

  must(
    'update-resource-http-semantics deleting-http-semantics',
    'changes nothing when a precondition fails',
    async ({ write }) => {
      const article = await newArticle(write)
      await article.patch({ title: 'Lost' }).set('if-match', '"stale"').expect(412)
      await write.delete(article.url).set('if-match', '"stale"').expect(412)
      expect((await article.read()).attributes.title).toBe('New')
    },
  ),

  must('delete-204-status', 'answers a deletion with 204', async ({ write }) => {
    const { url } = await newArticle(write)
    await write.delete(url).expect(204, '')
    await write.get(url).expect(404)
    await write.delete(url).expect(404)
  }),
]

import { JSONAPISource } from '@orbit/jsonapi'
import { RecordSchema } from '@orbit/records'
import { beforeEach, expect, test } from 'vitest'
import { serveBlog } from './blog.js'

const schema = new RecordSchema({
  models: {
    user: {
      attributes: { fullName: { type: 'string' }, bornOn: { type: 'date' } },
      relationships: { blogPosts: { kind: 'hasMany', type: 'blogPost', inverse: 'author' } },
    },
    blogPost: {
      attributes: {
        title: { type: 'string' },
        viewCount: { type: 'number' },
        publishedAt: { type: 'datetime' },
        updatedAt: { type: 'datetime' },
      },
      relationships: {
        author: { kind: 'hasOne', type: 'user', inverse: 'blogPosts' },
        topicTags: { kind: 'hasMany', type: 'tag' },
      },
    },
    tag: { attributes: { label: { type: 'string' } } },
  },
})

let blog, remote

beforeEach(async () => {
  blog = await serveBlog({ naming: { pathCase: 'kebab' } })
  remote = new JSONAPISource({ schema, host: blog.origin })
})

const post = { type: 'blogPost', id: '1' }
const user = (id) => ({ type: 'user', id })
const tag = (id) => ({ type: 'tag', id })
const titles = (records) => records.map(({ attributes }) => attributes.title)

test('finds a record, and its related ones', async () => {
  const found = await remote.query((q) => q.findRecord(post))
  expect(found.attributes.publishedAt).toEqual(new Date('2024-03-01T08:00:00.123Z'))
  expect(found.relationships.author.data).toEqual(user('1'))
  const author = await remote.query((q) => q.findRelatedRecord(post, 'author'))
  expect(author.attributes.fullName).toBe('Ann')
  const posts = await remote.query((q) => q.findRelatedRecords(user('2'), 'blogPosts'))
  expect(titles(posts)).toEqual(['Types'])
})

test('lists with include, filter, sort and paging', async () => {
  const list = (offset) =>
    remote.query(
      (q) =>
        q
          .findRecords('blogPost')
          .filter({ relation: 'author', record: user('1') })
          .sort('-viewCount')
          .page({ offset, limit: 2 }),
      { include: ['topicTags'], fullResponse: true },
    )
  const { data, details } = await list(0)
  expect(titles(data)).toEqual(['Salt, pepper', 'Bergen'])
  expect(data[0].relationships.topicTags.data).toEqual([tag('1'), tag('2')])
  expect(details[0].document).toMatchObject({ meta: { total: 3 }, included: { length: 2 } })
  expect(titles((await list(2)).data)).toEqual(['Oslo'])
})

test('filters on text with a comma in it', async () => {
  const filter = { attribute: 'title', value: 'Salt, pepper' }
  const found = await remote.query((q) => q.findRecords('blogPost').filter(filter))
  expect(titles(found)).toEqual(['Salt, pepper'])
})

test('creates records under its own ids, with days unpadded', async () => {
  const attributes = { fullName: 'Cy', bornOn: new Date(1980, 1, 3) }
  const relationships = { blogPosts: { data: [post] } }
  const id = schema.generateId()
  await remote.update((t) => t.addRecord({ ...user(id), attributes, relationships }))
  expect(await blog.stored('user', id)).toMatchObject({ fullName: 'Cy', bornOn: '1980-02-03' })
  expect((await blog.stored('blogPost', '1')).author.id).toBe(id)
})

test('fetches, then saves', async () => {
  const found = await remote.query((q) => q.findRecord(post))
  const author = await remote.query((q) => q.findRecord(user('1')))
  await remote.update((t) => [t.updateRecord(found), t.updateRecord(author)])
  expect(blog.changes()).toEqual([])
  found.attributes.title = 'Salt'
  await remote.update((t) => t.updateRecord(found))
  expect(blog.changes()).toEqual(['blog_post 1 title', 'blog_post 1 updated_at'])
})

test('edits relationships', async () => {
  await remote.update((t) => t.addToRelatedRecords(post, 'topicTags', tag('3')))
  await remote.update((t) => t.removeFromRelatedRecords(post, 'topicTags', tag('1')))
  expect(await blog.tagsOf('1')).toEqual(['code', 'travel'])
  await remote.update((t) => t.replaceRelatedRecords(post, 'topicTags', [tag('1')]))
  expect(await blog.tagsOf('1')).toEqual(['food'])
  await remote.update((t) => t.replaceRelatedRecord(post, 'author', user('2')))
  expect((await blog.stored('blogPost', '1')).author.id).toBe('2')
})

test('gets the errors of a refused write', async () => {
  const update = remote.update((t) => t.replaceAttribute(post, 'title', 'x'.repeat(41)))
  await expect(update).rejects.toMatchObject({
    data: { errors: [{ status: '422', source: { pointer: '/data/attributes/title' } }] },
  })
})

test('deletes', async () => {
  await remote.update((t) => t.removeRecord({ type: 'blogPost', id: '3' }))
  expect(blog.changes()).toEqual(['blog_post 3 removed'])
})

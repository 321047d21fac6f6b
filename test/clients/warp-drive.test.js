import '@warp-drive/ember/install'
import { recordIdentifierFor, useRecommendedStore } from '@warp-drive/core'
import { checkout, withDefaults } from '@warp-drive/core/reactive'
import { JSONAPICache } from '@warp-drive/json-api'
import * as builders from '@warp-drive/utilities/json-api'
import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { serveBlog } from './blog.js'

const { createRecord, deleteRecord, findRecord, query, updateRecord } = builders
const { serializePatch, serializeResources, setBuildURLConfig } = builders

const fields = (...names) => names.map((name) => ({ kind: 'field', name }))
const linked = { async: false, inverse: null, linksMode: true }
const unread = (name, type) => ({
  kind: 'collection',
  name,
  type,
  options: { async: true, inverse: null },
})

const Store = useRecommendedStore({
  cache: JSONAPICache,
  schemas: [
    withDefaults({
      type: 'blog-post',
      fields: [
        ...fields('title', 'viewCount', 'isDraft', 'publishedAt', 'createdAt', 'updatedAt'),
        { kind: 'belongsTo', name: 'author', type: 'user', options: linked },
        { kind: 'hasMany', name: 'topicTags', type: 'tag', options: linked },
        unread('comments', 'comment'),
      ],
    }),
    withDefaults({
      type: 'user',
      fields: [
        ...fields('fullName', 'bornOn'),
        { kind: 'schema-object', name: 'homeAddress', type: 'address' },
        unread('blogPosts', 'blog-post'),
        unread('comments', 'comment'),
      ],
    }),
    withDefaults({ type: 'comment', fields: [] }),
    withDefaults({ type: 'tag', fields: fields('label') }),
    { type: 'address', identity: null, fields: fields('streetName', 'city') },
  ],
})

let blog, store, log

beforeEach(async () => {
  blog = await serveBlog({ naming: { typeCase: 'kebab', pathCase: 'kebab' } })
  setBuildURLConfig({ host: blog.origin, namespace: '' })
  store = new Store()
  log = vi.spyOn(console, 'log')
  // This build also warns of the checks that pass.
  vi.spyOn(console, 'warn').mockImplementation(() => {})
})

// The cache checks each document against the specification and the schemas, and logs what is wrong.
afterEach(() => {
  const logged = log.mock.calls
  vi.restoreAllMocks()
  expect(logged).toEqual([])
})

const include = ['author', 'topicTags']
const send = async (request) => (await store.request(request)).content
const find = async (type, id, options) => (await send(findRecord(type, id, options))).data
const titles = ({ data }) => data.map((post) => post.title)

function save(builder, record, serialize = serializePatch) {
  const request = builder(record)
  request.headers.set('Content-Type', 'application/vnd.api+json')
  request.body = JSON.stringify(serialize(store.cache, recordIdentifierFor(record)))
  return send(request)
}

test('finds a record with its relationships', async () => {
  const post = await find('blog-post', '1', { include })
  expect([post.title, post.author.homeAddress.city]).toEqual(['Salt, pepper', 'Oslo'])
  expect(post.topicTags.map((tag) => tag.label)).toEqual(['food', 'travel'])
})

test('lists with include, filter and sort, and follows the links of pages', async () => {
  const params = { include, 'filter[author]': '1', sort: '-viewCount', 'page[size]': 2 }
  const first = await send(query('blog-post', params))
  expect(titles(first)).toEqual(['Salt, pepper', 'Bergen'])
  expect(first.data[1].author.fullName).toBe('Ann')
  const second = await first.next()
  expect(titles(second)).toEqual(['Oslo'])
  expect(await second.next()).toBeNull()
  expect(titles(await second.prev())).toEqual(titles(first))
})

test('creates a record with an embedded object', async () => {
  const homeAddress = { streetName: 'Bryggen', city: 'Bergen' }
  const user = store.createRecord('user', { fullName: 'Cy', homeAddress })
  await save(createRecord, user, serializeResources)
  expect(await blog.stored('user', user.id)).toMatchObject({ fullName: 'Cy', homeAddress })
})

test('fetches, then saves the whole record', async () => {
  const post = await checkout(await find('blog-post', '1', { include }))
  await save(updateRecord, await checkout(await find('user', '1')), serializeResources)
  expect(blog.changes()).toEqual([])
  post.title = 'Salt'
  await save(updateRecord, post, serializeResources)
  expect(blog.changes()).toEqual(['blog_post 1 title', 'blog_post 1 updated_at'])
})

test('needs a to-one in links mode to be included', async () => {
  await expect(find('blog-post', '1')).rejects.toThrow(/related data is not included/)
})

test.each([
  ['serializePatch', ['food', 'travel']],
  ['serializeResources', []],
])('with %s, saves a to-many that was not included as %j', async (serializer, labels) => {
  const post = await checkout(await find('blog-post', '1', { include: ['author'] }))
  post.title = 'Salt'
  await save(updateRecord, post, builders[serializer])
  expect(await blog.tagsOf('1')).toEqual(labels)
})

test('changes one member of an embedded object', async () => {
  const user = await checkout(await find('user', '1'))
  user.homeAddress.city = 'Tromsø'
  await save(updateRecord, user)
  const { homeAddress } = await blog.stored('user', '1')
  expect(homeAddress).toEqual({ streetName: 'Storgata', city: 'Tromsø' })
  expect(blog.changes()).toEqual(['user 1 home_address'])
})

test('edits relationships', async () => {
  const post = await checkout(await find('blog-post', '1', { include }))
  // A record of this kind cannot have its to-one set yet, but the cache can.
  const [record, value] = [post, await find('user', '2')].map((each) => recordIdentifierFor(each))
  store.cache.mutate({ op: 'replaceRelatedRecord', record, field: 'author', value })
  post.topicTags.splice(0, 1, await find('tag', '3'))
  await save(updateRecord, post)
  expect(await blog.tagsOf('1')).toEqual(['code', 'travel'])
  expect((await blog.stored('blogPost', '1')).author.id).toBe('2')
})

test('is told what to do when it sets no Content-Type', async () => {
  const user = store.createRecord('user', { fullName: 'Cy' })
  const body = JSON.stringify(serializeResources(store.cache, recordIdentifierFor(user)))
  await expect(send({ ...createRecord(user), body })).rejects.toMatchObject({
    status: 415,
    content: { errors: [{ detail: expect.stringContaining('application/vnd.api+json') }] },
  })
})

test('deletes', async () => {
  await send(deleteRecord(await find('blog-post', '3', { include })))
  expect(blog.changes()).toEqual(['blog_post 3 removed'])
})

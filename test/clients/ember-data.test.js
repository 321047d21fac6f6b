import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { serveBlog } from './blog.js'
import { emberStore } from './ember-app.js'

let blog, store, warn

beforeEach(async () => {
  blog = await serveBlog({ naming: 'ember' })
  warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
  store = emberStore(blog.origin)
})

afterEach(() => {
  // This build logs every check that it makes, with whether it passed.
  const failed = warn.mock.calls.filter(([text, passed]) => !passed && !/deprecated/.test(text))
  vi.restoreAllMocks()
  expect(failed).toEqual([])
})

const titles = (posts) => posts.map((post) => post.title)

test('finds a record', async () => {
  const post = await store.findRecord('blog-post', '1')
  expect([post.title, post.viewCount, post.isDraft]).toEqual(['Salt, pepper', 30, false])
  expect(post.publishedAt).toEqual(new Date('2024-03-01T08:00:00.123Z'))
})

test('coalesces finds into one request, also of more than a page', async () => {
  const ids = Array.from({ length: 120 }, (_, at) => String(at + 10))
  for (const id of ids) await blog.resources.create('tag', { id, label: `tag ${id}` })
  const fetches = vi.spyOn(globalThis, 'fetch')
  const tags = await Promise.all(ids.map((id) => store.findRecord('tag', id)))
  expect(tags.map((tag) => tag.label)).toEqual(ids.map((id) => `tag ${id}`))
  expect(fetches).toHaveBeenCalledOnce()
})

test('lists with include, filter, sort and paging', async () => {
  const list = (number) =>
    store.query('blog-post', {
      include: 'author,topic-tags',
      filter: { author: '1', 'view-count': { gte: 10 } },
      sort: '-view-count',
      page: { number, size: 2 },
    })
  const first = await list(1)
  expect([titles(first), first.meta.total]).toEqual([['Salt, pepper', 'Bergen'], 3])
  expect(first[0].belongsTo('author').value().fullName).toBe('Ann')
  expect(
    first[0]
      .hasMany('topicTags')
      .value()
      .map((tag) => tag.label),
  ).toEqual(['food', 'travel'])
  expect(titles(await list(2))).toEqual(['Oslo'])
})

test('loads async relationships', async () => {
  const post = await store.findRecord('blog-post', '2')
  const author = await post.author
  expect(author.fullName).toBe('Ann')
  expect(titles(await author.blogPosts)).toEqual(['Salt, pepper', 'Oslo', 'Bergen'])
  expect((await post.topicTags).map((tag) => tag.label)).toEqual(['travel'])
})

test('loads and moves a polymorphic relationship', async () => {
  const [onPost, onUser] = await store.query('comment', { sort: 'id' })
  expect((await onPost.subject).title).toBe('Salt, pepper')
  const user = await onUser.subject
  expect(user.fullName).toBe('Ann')
  onPost.subject = user
  await onPost.save()
  expect((await blog.stored('comment', '1')).subject).toMatchObject({ type: 'user', id: '1' })
})

test('creates a record with relationships', async () => {
  const author = await store.findRecord('user', '2')
  const topicTags = [await store.findRecord('tag', '3')]
  const post = await store.createRecord('blog-post', { title: 'New', author, topicTags }).save()
  expect(post.updatedAt).toBeInstanceOf(Date)
  expect(await blog.stored('blogPost', post.id)).toMatchObject({
    title: 'New',
    author: { id: '2' },
  })
  expect(await blog.tagsOf(post.id)).toEqual(['code'])
})

test('gets a 422 on the errors of the record', async () => {
  const post = store.createRecord('blog-post', { viewCount: 1.5 })
  await expect(post.save()).rejects.toMatchObject({ code: 'InvalidError' })
  expect(post.isValid).toBe(false)
  expect(post.errors.errorsFor('title')[0].message).toMatch(/required/)
  expect(post.errors.errorsFor('viewCount')[0].message).toMatch(/integer/)
  Object.assign(post, { title: 'Fixed', viewCount: 1 })
  await post.save()
  expect(blog.changes()).toEqual([`blog_post ${post.id} added`])
})

test.each([undefined, 'author,topic-tags'])(
  'fetches with include=%s, then saves',
  async (include) => {
    const post = await store.findRecord('blog-post', '1', { include })
    await post.save()
    await (await store.findRecord('user', '1')).save()
    expect(blog.changes()).toEqual([])
    post.title = 'Salt'
    await post.save()
    expect(blog.changes()).toEqual(['blog_post 1 title', 'blog_post 1 updated_at'])
  },
)

test('edits relationships', async () => {
  const post = await store.findRecord('blog-post', '1')
  const tags = await post.topicTags
  tags.splice(0, 1, await store.findRecord('tag', '3'))
  post.author = await store.findRecord('user', '2')
  await post.save()
  expect(await blog.tagsOf('1')).toEqual(['code', 'travel'])
  expect((await blog.stored('blogPost', '1')).author.id).toBe('2')
})

test('deletes', async () => {
  await (await store.findRecord('blog-post', '3')).destroyRecord()
  expect(blog.changes()).toEqual(['blog_post 3 removed'])
})

test('sends what is unset as null, and a boolean as false', async () => {
  const post = await store.createRecord('blog-post', { title: 'New' }).save()
  expect(await blog.stored('blogPost', post.id)).toMatchObject({ viewCount: null, isDraft: false })
})

test('saves the attributes that a fieldset left out as null', async () => {
  const [post] = await store.query('blog-post', {
    filter: { id: '1' },
    fields: { 'blog-posts': 'title' },
  })
  await post.save()
  expect((await blog.stored('blogPost', '1')).viewCount).toBeNull()
})

test.each([
  [undefined, ['food']],
  ['topic-tags', ['food', 'travel']],
])('with include=%s, saves a to-many longer than a page as %j', async (include, labels) => {
  const { origin, tagsOf } = await serveBlog({ naming: 'ember', limits: { pageSize: 1 } })
  const post = await emberStore(origin).findRecord('blog-post', '1', { include })
  await post.topicTags
  await post.save()
  expect(await tagsOf('1')).toEqual(labels)
})

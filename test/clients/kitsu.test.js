import Kitsu from 'kitsu'
import { beforeEach, expect, test } from 'vitest'
import { serveBlog } from './blog.js'

let blog, api

beforeEach(async () => {
  blog = await serveBlog({ naming: { pathCase: 'kebab' } })
  api = new Kitsu({ baseURL: blog.origin })
})

const titles = ({ data }) => data.map((post) => post.title)

test('finds a record, and its related ones', async () => {
  const { data } = await api.get('blogPosts/1', { params: { include: 'author' } })
  expect(data).toMatchObject({ title: 'Salt, pepper', author: { data: { fullName: 'Ann' } } })
  const tags = await api.get('blogPosts/1/topicTags')
  expect(tags.data.map((tag) => tag.label)).toEqual(['food', 'travel'])
})

test('lists with include, filter, sort and paging', async () => {
  const list = (offset) =>
    api.get('blogPosts', {
      params: {
        include: ['author', 'topicTags'],
        filter: { id: [1, 2, 3], viewCount: { gte: 10 } },
        sort: '-viewCount',
        page: { limit: 2, offset },
      },
    })
  const first = await list(0)
  expect(titles(first)).toEqual(['Salt, pepper', 'Bergen'])
  expect(first.meta.total).toBe(3)
  expect(first.data[0].topicTags.data.map((tag) => tag.label)).toEqual(['food', 'travel'])
  expect(titles(await list(2))).toEqual(['Oslo'])
})

test('creates a record with relationships', async () => {
  const { data } = await api.post('blogPost', {
    title: 'New',
    author: { data: { type: 'users', id: '2' } },
    topicTags: { data: [{ type: 'tags', id: '3' }] },
  })
  expect(await blog.stored('blogPost', data.id)).toMatchObject({
    title: 'New',
    author: { id: '2' },
  })
  expect(await blog.tagsOf(data.id)).toEqual(['code'])
})

test.each([undefined, 'author,topicTags'])(
  'fetches with include=%s, then saves',
  async (include) => {
    const { data } = await api.get('blogPosts/1', { params: include && { include } })
    await api.patch('blogPost', data)
    await api.patch('user', (await api.get('users/1')).data)
    expect(blog.changes()).toEqual([])
    await api.patch('blogPost', { ...data, title: 'Salt' })
    expect(blog.changes()).toEqual(['blog_post 1 title', 'blog_post 1 updated_at'])
  },
)

test('edits relationships', async () => {
  await api.patch('blogPost', {
    id: '1',
    author: { data: null },
    topicTags: { data: ['2', '3'].map((id) => ({ type: 'tags', id })) },
  })
  expect((await blog.stored('blogPost', '1')).author).toBeNull()
  expect(await blog.tagsOf('1')).toEqual(['code', 'travel'])
})

test('gets the errors of a refused write', async () => {
  await expect(api.post('blogPost', { title: 'x'.repeat(41) })).rejects.toMatchObject({
    errors: [{ status: '422', source: { pointer: '/data/attributes/title' } }],
  })
})

test('deletes', async () => {
  await api.delete('blogPost', 3)
  expect(blog.changes()).toEqual(['blog_post 3 removed'])
})

test('misses an id with a capital in it, unless it keeps the case of paths', async () => {
  await blog.resources.create('tag', { id: 'myTag', label: 'mine' })
  await expect(api.get('tags/myTag')).rejects.toMatchObject({ errors: [{ status: '404' }] })
  const exact = new Kitsu({ baseURL: blog.origin, resourceCase: 'none' })
  expect((await exact.get('tags/myTag')).data.label).toBe('mine')
})

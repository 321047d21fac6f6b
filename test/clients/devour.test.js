import JsonApi from 'devour-client'
import { beforeEach, describe, expect, test } from 'vitest'
import { serveBlog } from './blog.js'

let blog, api

async function connect(options) {
  blog = await serveBlog(options)
  api = new JsonApi({ apiUrl: blog.origin, logger: false })
  api.define('blogPost', {
    title: '',
    viewCount: 0,
    publishedAt: '',
    updatedAt: '',
    author: { jsonApi: 'hasOne', type: 'user' },
    topicTags: { jsonApi: 'hasMany', type: 'tag' },
  })
  api.define('user', { fullName: '', blogPosts: { jsonApi: 'hasMany', type: 'blogPost' } })
  api.define('tag', { label: '' })
}

const titles = ({ data }) => data.map((post) => post.title)

describe('with linkage always', () => {
  beforeEach(() => connect({ linkage: 'always' }))

  test('finds a record, and its related ones', async () => {
    const { data } = await api.find('blogPost', 1, { include: 'author' })
    expect(data).toMatchObject({ title: 'Salt, pepper', author: { fullName: 'Ann' } })
    expect(titles(await api.one('user', 2).all('blogPost').get())).toEqual(['Types'])
  })

  test('lists with include, filter, sort and paging', async () => {
    const list = (number) =>
      api.findAll('blogPost', {
        include: ['author', 'topicTags'],
        filter: { author: 1 },
        sort: '-viewCount',
        page: { number, size: 2 },
      })
    const first = await list(1)
    expect(titles(first)).toEqual(['Salt, pepper', 'Bergen'])
    expect(first.meta.total).toBe(3)
    expect(first.data[0].topicTags.map((tag) => tag.label)).toEqual(['food', 'travel'])
    expect(titles(await list(2))).toEqual(['Oslo'])
  })

  test('creates a record with relationships, by numeric ids', async () => {
    const values = { title: 'New', author: { id: 2 }, topicTags: [{ id: 3 }] }
    const { data } = await api.create('blogPost', values)
    expect(await blog.stored('blogPost', data.id)).toMatchObject({ author: { id: '2' } })
    expect(await blog.tagsOf(data.id)).toEqual(['code'])
  })

  test('fetches, then saves', async () => {
    const { data } = await api.find('blogPost', 1)
    await api.update('blogPost', data)
    await api.update('user', (await api.find('user', 1)).data)
    expect(blog.changes()).toEqual([])
    await api.update('blogPost', { ...data, title: 'Salt' })
    expect(blog.changes()).toEqual(['blog_post 1 title', 'blog_post 1 updated_at'])
  })

  test('edits relationships', async () => {
    const tags = () => api.one('blogPost', 1).relationships('topicTags')
    await tags().patch([{ id: 2 }, { id: 3 }])
    expect(await blog.tagsOf('1')).toEqual(['code', 'travel'])
    await tags().post([{ id: 1 }])
    await tags().destroy([{ type: 'tag', id: 2 }])
    expect(await blog.tagsOf('1')).toEqual(['code', 'food'])
    await api.update('blogPost', { id: 1, author: null })
    expect((await blog.stored('blogPost', '1')).author).toBeNull()
  })

  test('gets the errors of a refused write, by field', async () => {
    await expect(api.create('blogPost', { title: 'x'.repeat(41) })).rejects.toMatchObject({
      title: { detail: expect.stringContaining('40') },
    })
  })

  test('deletes', async () => {
    await api.destroy('blogPost', 3)
    expect(blog.changes()).toEqual(['blog_post 3 removed'])
  })
})

test('without linkage always, it saves a to-many that it has not seen as empty', async () => {
  await connect({})
  await api.update('blogPost', (await api.find('blogPost', 1)).data)
  expect(await blog.tagsOf('1')).toEqual([])
})

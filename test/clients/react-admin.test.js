import { createRequire } from 'node:module'
import { beforeEach, expect, test, vi } from 'vitest'
import { serveBlog } from './blog.js'

const { default: jsonapiClient } = createRequire(import.meta.url)('ra-jsonapi-client')

// The provider looks there for a token.
vi.stubGlobal('localStorage', { getItem: () => null })

let blog, provider

beforeEach(async () => {
  blog = await serveBlog()
  provider = jsonapiClient(blog.origin)
})

const titles = ({ data }) => data.map((post) => post.title)
const sort = { field: 'viewCount', order: 'DESC' }

test('finds one record, or several', async () => {
  const { data } = await provider('GET_ONE', 'blogPosts', { id: 1 })
  expect(data).toMatchObject({ id: '1', title: 'Salt, pepper' })
  expect(titles(await provider('GET_MANY', 'blogPosts', { ids: [2, 4] }))).toEqual([
    'Oslo',
    'Types',
  ])
})

test('lists with filter, sort, paging and a total', async () => {
  const list = (page) =>
    provider('GET_LIST', 'blogPosts', {
      filter: { author: 1 },
      sort,
      pagination: { page, perPage: 2 },
    })
  const first = await list(1)
  expect([titles(first), first.total]).toEqual([['Salt, pepper', 'Bergen'], 3])
  expect(titles(await list(2))).toEqual(['Oslo'])
})

test('lists the records that refer to one', async () => {
  const params = { target: 'author', id: 2, sort, pagination: { page: 1, perPage: 10 } }
  expect(titles(await provider('GET_MANY_REFERENCE', 'blogPosts', params))).toEqual(['Types'])
})

test('creates', async () => {
  const { data } = await provider('CREATE', 'blogPosts', { data: { title: 'New' } })
  expect(await blog.stored('blogPost', data.id)).toMatchObject({ title: 'New', viewCount: 0 })
})

test('fetches, then saves', async () => {
  const { data } = await provider('GET_ONE', 'blogPosts', { id: 1 })
  await provider('UPDATE', 'blogPosts', { id: 1, data: { ...data } })
  expect(blog.changes()).toEqual([])
  const saved = await provider('UPDATE', 'blogPosts', { id: 1, data: { ...data, title: 'Salt' } })
  expect(saved.data.title).toBe('Salt')
  expect(blog.changes()).toEqual(['blog_post 1 title', 'blog_post 1 updated_at'])
})

test('deletes', async () => {
  await provider('DELETE', 'blogPosts', { id: 3 })
  expect(blog.changes()).toEqual(['blog_post 3 removed'])
})

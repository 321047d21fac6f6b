import { beforeAll, describe, expect, test } from 'vitest'
import { connect, failure, idsOf } from './model.js'

let client, resources

const titles = ['Salt, pepper', 'Salt', ' pepper', '', 'a&b=c+d %2C [é]#']

beforeAll(async () => {
  ;({ client, resources } = await connect(
    { prefix: '/v1' },
    { adapter: 'express5', mount: '/api' },
  ))
  await resources.create('person', { id: 'ann', firstName: 'Ann' })
  for (const id of ['a', 'b', 'a,b', 'ci/cd?x#Å']) await resources.create('tag', { id })
  for (const [at, title] of titles.entries()) {
    await resources.create('blogPost', {
      id: at + 1,
      title,
      viewCount: at === 4 ? null : at,
      publishedAt: new Date(Date.UTC(2024, 0, at + 1)),
      labels: at === 1 ? ['x,y'] : ['x'],
      mainAuthor: at < 2 ? 'ann' : null,
      topicTags: [['a', 'b'], ['a,b']][at] ?? [],
    })
  }
})

describe('filters mean what they mean in `resources`', () => {
  test.each([
    ...titles.map((title, at) => [{ title }, String(at + 1)]),
    [{ title: ['Salt, pepper', ''] }, '14'],
    [{ title: { in: [''] } }, '4'],
    [{ topicTags: 'a,b' }, '2'],
    [{ topicTags: { has: 'a,b' } }, '2'],
    [{ topicTags: ['a', 'b'] }, '1'],
    [{ labels: { has: 'x,y' } }, '2'],
    [{ viewCount: 0 }, '1'],
    [{ viewCount: null }, '5'],
    [{ viewCount: { ne: null, lt: 2 } }, '12'],
    [{ mainAuthor: { eq: null } }, '345'],
    [{ publishedAt: { gt: new Date('2024-01-04T00:00:00Z') } }, '5'],
    [{ mainAuthor: { firstName: { icontains: 'AN' } } }, '12'],
    [
      { or: [{ viewCount: 3 }, { and: [{ 'mainAuthor.firstName': 'Ann' }, { not: { id: 1 } }] }] },
      '24',
    ],
    [{ id: [] }, ''],
    [{ title: [] }, ''],
    [{ viewCount: { in: [] } }, ''],
    [{ viewCount: { nin: [] } }, '12345'],
    [{ or: [] }, ''],
    [{ or: [], id: [1] }, ''],
    [{ and: [] }, '12345'],
    [{ or: [{}, { id: 1 }] }, '12345'],
    [{ not: {} }, ''],
  ])('%j', async (filter, expected) => {
    expect(idsOf(await client.list('blogPost', { filter })).join('')).toBe(expected)
    expect(idsOf(await resources.list('blogPost', { filter })).join('')).toBe(expected)
  })
})

test('a condition that is undefined is left out', async () => {
  const filter = { title: undefined, viewCount: { gt: 2, lt: undefined } }
  expect(idsOf(await client.list('blogPost', { filter }))).toEqual(['4'])
})

test('any id can be fetched, and a missing one is a 404', async () => {
  expect(await client.get('tag', 'ci/cd?x#Å')).toEqual({
    id: 'ci/cd?x#Å',
    type: 'tag',
    label: null,
  })
  expect(await failure(client.get('tag', 'c'))).toMatchObject({ status: 404, code: 'not-found' })
  expect(await client.getRelated('blogPost', 3, 'mainAuthor')).toBeNull()
})

test('included records are nested, shared and shaped', async () => {
  const ann = await client.get('person', 'ann', {
    include: ['blogPosts.topicTags'],
    includeFilter: { 'blogPosts.topicTags': { id: { ne: 'a' } } },
    includeSort: { blogPosts: ['-viewCount'] },
  })
  expect(ann.blogPosts.map((post) => [post.id, ...post.topicTags.map(({ id }) => id)])).toEqual([
    ['2', 'a,b'],
    ['1', 'b'],
  ])
  expect(ann.blogPosts[0].mainAuthor).toBe(ann)
})

test.each([
  ['2', undefined],
  [{ size: 2 }, undefined],
  [{ size: 2, total: true }, 3],
  [{ size: 2, number: 1 }, 3],
  [{ limit: 2 }, 3],
])('pages and `prev` walk from %j', async (page, total) => {
  const options = { filter: { viewCount: { gt: 0 } }, sort: ['-viewCount'], page }
  const pages = []
  for await (const each of client.pages('blogPost', options)) pages.push(each)
  expect(pages.map(idsOf)).toEqual([['4', '3'], ['2']])
  expect(pages.map((each) => each.total)).toEqual([total, total])
  expect([pages[0].prev, pages[1].next]).toEqual([null, null])
  expect(idsOf(await client.list('blogPost', { ...options, page: pages[1].prev }))).toEqual([
    '4',
    '3',
  ])
})

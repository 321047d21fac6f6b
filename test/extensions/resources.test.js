import { beforeEach, describe, expect, test } from 'vitest'
import { direct } from '../support/direct.js'
import { stores } from '../support/index.js'

const datatypes = [
  {
    id: 'user',
    attributes: { roles: 'string[]', password: { writeOnly: true } },
    relationships: { posts: 'post[]' },
  },
  { id: 'audit', internal: true },
  {
    id: 'post',
    attributes: { title: { required: true }, views: { type: 'integer', default: 0 }, at: 'date' },
    relationships: {
      author: { type: 'user', inverse: 'posts', default: ({ ident }) => ident?.id },
      fans: 'user[]',
    },
    access: [{ identFromField: 'author' }, { role: 'admin' }],
  },
]

describe.each(stores)('resources on %s', (store) => {
  let resources, api
  const titles = ({ data }) => data.map(({ title }) => title)
  beforeEach(async () => {
    ;({ api } = await direct(datatypes, { ident: { type: 'user' }, naming: 'ember' }, store))
    ;({ resources } = api)
    await resources.create('user', { id: 'ann', password: 'pw' })
    await resources.create('user', { id: 'root', roles: ['admin'] })
    await resources.create('post', { id: '1', title: 'a, b', author: 'ann', at: new Date(0) })
    await resources.create('post', { id: '2', title: 'c' })
  })

  test('records are plain, and nest as far as they are included', async () => {
    const post = await resources.get('post', 1, {
      include: ['author.posts'],
      fields: { user: ['posts'] },
    })
    const own = { id: '1', type: 'post', title: 'a, b', views: 0, at: '1970-01-01T00:00:00.000Z' }
    const user = { id: 'ann', type: 'user' }
    expect(post).toEqual({ ...own, author: { ...user, posts: [{ ...own, author: user }] } })
    expect(await resources.get('post', 'none')).toBeNull()
  })

  test.each([
    [{ title: 'a, b' }, ['a, b']],
    [{ author: null }, ['c']],
    [{ author: { id: 'ann', type: 'user' } }, ['a, b']],
    [{ 'author.password': { ne: null } }, ['a, b']],
    [{ at: { lt: new Date(1) } }, ['a, b']],
    [{ id: [] }, []],
    [{ or: [] }, []],
    [{ or: [{ title: 'c' }, { not: { author: null } }] }, ['a, b', 'c']],
  ])('filters by %j', async (filter, expected) => {
    expect(titles(await resources.list('post', { filter }))).toEqual(expected)
  })

  test('pages by cursor and by offset', async () => {
    const first = await resources.list('post', { sort: ['-title'], page: { size: 1, total: true } })
    const second = await resources.list('post', {
      sort: ['-title'],
      page: { size: 1, after: first.next },
    })
    expect([titles(first), first.total, titles(second), second.next]).toEqual([
      ['c'],
      2,
      ['a, b'],
      null,
    ])
    expect(titles(await resources.list('post', { page: { offset: 1, size: 5000 } }))).toEqual(['c'])
  })

  test('mistakes are refused, and never widen a filter', async () => {
    await expect(resources.list('post', { filter: { author: undefined } })).rejects.toThrow(
      'undefined',
    )
    await expect(resources.list('post', { where: { title: 'c' } })).rejects.toThrow(
      'unknown key "where"',
    )
    await expect(resources.list('posts')).rejects.toThrow('Did you mean "post"?')
    await expect(resources.remove('post', undefined)).rejects.toThrow('an id must be')
    await expect(resources.create('post', { titel: 'x' })).rejects.toMatchObject({
      status: 422,
      errors: { length: 2 },
    })
    await expect(resources.update('post', 'none', {})).rejects.toMatchObject({ status: 404 })
  })

  test('as an ident, the rules hold', async () => {
    const ann = resources.as('ann')
    expect(titles(await ann.list('post'))).toEqual(['a, b'])
    expect(titles(await resources.as('root').list('post'))).toHaveLength(2)
    expect(titles(await resources.as({ id: 'x', roles: ['admin'] }).list('post'))).toHaveLength(2)
    expect(await ann.create('post', { title: 'mine' })).toMatchObject({ author: { id: 'ann' } })
    expect(await ann.get('user', 'ann')).not.toHaveProperty('password')
    await expect(ann.remove('post', '2')).rejects.toMatchObject({ status: 404 })
    await expect(ann.list('audit')).rejects.toThrow('internal')
    for (const nobody of [null, undefined, 'unknown']) {
      await expect(resources.as(nobody).list('post')).rejects.toMatchObject({ status: 401 })
    }
  })

  test('adds and removes members', async () => {
    await resources.addRelated('post', '1', 'fans', ['ann', { id: 'root' }])
    await resources.removeRelated('post', '1', 'fans', ['ann'])
    expect((await resources.get('post', '1', { include: ['fans'] })).fans).toMatchObject([
      { id: 'root' },
    ])
  })

  test('a transaction is all or nothing, and loses no concurrent change', async () => {
    const bump = (inside) =>
      inside.get('post', '1').then(({ views }) => inside.update('post', '1', { views: views + 1 }))
    await Promise.all(Array.from({ length: 8 }, () => resources.transaction(bump)))
    await expect(
      resources.transaction((inside) => bump(inside).then(() => Promise.reject(new Error('no')))),
    ).rejects.toThrow('no')
    expect((await resources.get('post', '1')).views).toBe(8)
  })

  test('after close, calls are refused', async () => {
    const running = resources.create('post', { title: 'last' })
    await api.close()
    expect((await running).title).toBe('last')
    await expect(resources.list('post')).rejects.toMatchObject({ status: 503 })
  })
})

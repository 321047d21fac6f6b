import { beforeAll, describe, expect, test } from 'vitest'
import { ids, linkage, pairs, resource } from '../support/index.js'
import { operate, serveBlog } from './model.js'

const pins = {
  resource: (http, user, pin) =>
    http.patch(`/users/${user}`, resource('user', user, {}, { pinnedArticle: pin })).expect(200),
  'relationship URL': (http, user, pin) =>
    http.patch(`/users/${user}/relationships/pinnedArticle`, pin).expect(204),
  'atomic operation': (http, id, pin) =>
    operate(http, [
      { op: 'update', ref: { type: 'user', id, relationship: 'pinnedArticle' }, ...pin },
    ]).expect(204),
  'other end': (http, user, pin) =>
    http
      .patch(`/articles/${pin.data.id}/relationships/pinnedBy`, linkage('user', user))
      .expect(204),
}

describe.each(pairs)('writing on $adapter and $store', (pair) => {
  let http
  const get = async (path) => (await http.get(path).expect(200)).body
  const patchArticle = (id, ...fields) =>
    http.patch(`/articles/${id}`, resource('article', id, ...fields))
  const pinned = async () =>
    (await get('/users?filter[id]=1,2')).data.map(
      (user) => user.relationships.pinnedArticle.data?.id,
    )
  beforeAll(async () => {
    http = await serveBlog(pair)
  })

  test('a PATCH of the title changes nothing else, and applies no default again', async () => {
    const { data } = await get('/articles/2?include=tags,comments')
    await patchArticle('2', { title: 'Changed' }).expect(200)
    expect(data.attributes.draft).toBe(false)
    expect((await get('/articles/2?include=tags,comments')).data).toEqual({
      ...data,
      attributes: { ...data.attributes, title: 'Changed' },
    })
  })

  test('a PATCH of tags from a and b to b and c leaves exactly those', async () => {
    await patchArticle('1', {}, { tags: linkage('tag', ['b', 'c']) }).expect(200)
    expect(ids(await get('/articles/1/tags'))).toEqual(['b', 'c'])
  })

  test('emptying the comments, which need their article, is refused', async () => {
    const { body } = await http
      .patch('/articles/1/relationships/comments', { data: [] })
      .expect(403)
    expect(body.errors[0].code).toBe('would-orphan')
    expect(ids(await get('/articles/1/comments'))).toEqual(['1', '2', '3'])
  })

  test.each(Object.keys(pins))("pinning another user's article moves it, by %s", async (way) => {
    await pins.resource(http, '1', linkage('article', 4))
    await pins.resource(http, '2', linkage('article', 5))
    await pins[way](http, '2', linkage('article', 4))
    expect(await pinned()).toEqual([undefined, '4'])
    expect((await get('/articles/4/pinnedBy')).data.id).toBe('2')
    expect((await get('/articles/5/pinnedBy')).data).toBeNull()
  })

  test('a pin stays where it was when the rest of the request fails', async () => {
    await pins.resource(http, '1', linkage('article', 4))
    const before = await pinned()
    const move = resource('user', '2', {}, { pinnedArticle: linkage('article', 4) })
    await operate(http, [
      { op: 'update', ...move },
      { op: 'remove', ref: { type: 'tag', id: 'x' } },
    ]).expect(404)
    expect(await pinned()).toEqual(before)
  })

  test('a delete that comments depend on, and a taken slug, are 409 with no SQL', async () => {
    const inUse = await http.delete('/articles/1').expect(409)
    const taken = await http
      .post('/articles', resource('article', '9', { slug: 'slug-1' }))
      .expect(409)
    expect(inUse.body.errors).toMatchObject([{ code: 'in-use' }])
    expect(taken.body.errors).toMatchObject([
      { code: 'duplicate', source: { pointer: '/data/attributes/slug' } },
    ])
    expect(inUse.text + taken.text).not.toMatch(/sql|constraint|violat|foreign key|insert|_id\b/i)
    expect(ids(await get('/articles?filter[id]=1,9'))).toEqual(['1'])
  })

  test('a DELETE of tags with no body removes none', async () => {
    await http.delete('/articles/2/relationships/tags').expect(400)
    await http.delete('/articles/2/relationships/tags', '').expect(400)
    expect(ids(await get('/articles/2/tags'))).toEqual(['ci/cd'])
  })

  test('of PATCHes with the same If-Match, one wins', async () => {
    const { etag } = (await http.get('/articles/6')).headers
    const titles = ['One', 'Two', 'Three', 'Four']
    const responses = await Promise.all(
      titles.map((title) => patchArticle('6', { title }).set('if-match', etag)),
    )
    const statuses = responses.map(({ status }) => status)
    expect(statuses.toSorted()).toEqual([200, 412, 412, 412])
    expect((await get('/articles/6')).data.attributes.title).toBe(titles[statuses.indexOf(200)])
  })
})

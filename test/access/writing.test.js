import { describe, expect, test } from 'vitest'
import { linkage, resource, stores } from '../support/index.js'
import { serveBlog, serveWith } from './blog.js'

const by = (id) => ({ author: linkage('user', id) })
const article = (...parts) => resource('article', ...parts)

describe.each(stores)('on %s', (store) => {
  test('a create must satisfy the rule, and an update both before and after', async () => {
    const { ann, stored, resources } = await serveBlog({ store })
    await ann.post('/articles', article('n1', {}, by('ann'))).expect(201)
    await ann.post('/articles', article('n2', {}, by('bob'))).expect(403)
    await ann.post('/articles', article('n2')).expect(403)
    await ann.patch('/articles/b1', article('b1', {}, by('ann'))).expect(403)
    await ann.patch('/articles/a1', article('a1', { title: 'Gift' }, by('bob'))).expect(403)
    expect(await stored('user', 'bob', 'articles')).toEqual(['b1', 'b2'])
    expect((await resources.get('article', 'a1')).title).toBe('One')
  })

  test('a hidden row is 404, and shows only by colliding', async () => {
    const { ann } = await serveBlog({ store })
    await ann.patch('/articles/b2', article('b2', { title: 'X' })).expect(404)
    await ann.delete('/articles/b2').set('if-match', '"other"').expect(404)
    await ann.post('/articles', article('b2', {}, by('ann'))).expect(409)
    await ann.post('/articles', article('n', { slug: 'untold' }, by('ann'))).expect(409)
    expect((await ann.delete('/articles/a2').expect(409)).text).not.toContain('c2')
  })

  test('a link needs write access to the record that holds the key, from either end', async () => {
    const { ann, bob, stored } = await serveBlog({ store })
    await ann.post('/users/ann/relationships/articles', linkage('article', ['b1'])).expect(403)
    await ann.post('/articles/a2/relationships/comments', linkage('comment', ['c1'])).expect(403)
    const comments = linkage('comment', ['c1'])
    await ann.post('/articles', article('n', {}, { ...by('ann'), comments })).expect(403)
    expect(await stored('comment', 'c1', 'article')).toEqual(['a1'])
    await bob.post('/articles/b1/relationships/comments', comments).expect(204)
    expect(await stored('comment', 'c1', 'article')).toEqual(['b1'])
  })

  test('a one-to-one moves only if the caller may change the record that loses it', async () => {
    const { ann, bob, admin, stored } = await serveBlog({ store })
    const pin = linkage('article', 'a1')
    await bob.patch('/users/bob/relationships/pinnedArticle', pin).expect(204)
    await ann.patch('/users/ann/relationships/pinnedArticle', pin).expect(403)
    await ann.patch('/articles/a1/relationships/pinnedBy', { data: null }).expect(403)
    expect(await stored('article', 'a1', 'pinnedBy')).toEqual(['bob'])
    await admin.patch('/users/ann/relationships/pinnedArticle', pin).expect(204)
    expect(await stored('article', 'a1', 'pinnedBy')).toEqual(['ann'])
  })

  test('a many-to-many needs write access to the addressed record only', async () => {
    const { ann, stored } = await serveBlog({ store })
    await ann.post('/tags/food/relationships/articles', linkage('article', ['a2'])).expect(403)
    await ann.post('/articles/b1/relationships/tags', linkage('tag', ['food'])).expect(403)
    await ann.post('/articles/a2/relationships/tags', linkage('tag', ['food'])).expect(204)
    expect(await stored('tag', 'food', 'articles')).toEqual(['a2'])
  })

  test('and the field rules of both ends', async () => {
    const members = {
      type: 'user[]',
      inverse: 'groups',
      access: { actions: { SET: { role: 'admin' } } },
    }
    const { ann, admin, stored } = await serveWith(
      [
        { id: 'user', relationships: { groups: 'group[]' } },
        { id: 'group', relationships: { members } },
      ],
      [
        ['user', { id: 'ann' }],
        ['group', { id: 'staff' }],
      ],
      { store },
    )
    const staff = linkage('group', ['staff'])
    await ann.post('/users/ann/relationships/groups', staff).expect(403)
    await admin.post('/users/ann/relationships/groups', staff).expect(204)
    await ann.delete('/users/ann/relationships/groups', staff).expect(403)
    expect(await stored('group', 'staff', 'members')).toEqual(['ann'])
  })

  test('replacing a to-many keeps the members that the caller cannot see', async () => {
    const { ann, stored } = await serveBlog({ store })
    await ann.patch('/articles/a1/relationships/tags', linkage('tag', ['food'])).expect(204)
    expect(await stored('article', 'a1', 'tags')).toEqual(['food', 'legal'])
    await ann.patch('/articles/a2/relationships/comments', { data: [] }).expect(204)
    expect(await stored('article', 'a2', 'comments')).toEqual(['c2'])
  })

  test('echoing a readable field is no write, and a default is none either', async () => {
    const { ann, resources } = await serveBlog({ store })
    const { body } = await ann.get('/articles/a1').expect(200)
    body.data.attributes.title = 'Echo'
    await ann.patch('/articles/a1', body).expect(200)
    const { body: denied } = await ann
      .patch('/articles/a1', article('a1', { featured: true }))
      .expect(403)
    expect(denied.errors[0].source.pointer).toBe('/data/attributes/featured')
    expect(await resources.get('article', 'a1')).toMatchObject({ title: 'Echo', featured: false })
    await ann.post('/articles', article('n', {}, by('ann'))).expect(201)
  })

  test('a right guess at a hidden field is refused like a wrong one', async () => {
    const datatypes = [{ id: 'door', attributes: { pin: { access: { role: 'admin' } } } }]
    const { ann } = await serveWith(datatypes, [['door', { id: '1', pin: '1234' }]], { store })
    const guess = (pin) => ann.patch('/doors/1', resource('door', '1', { pin })).expect(403)
    expect((await guess('1234')).text).toBe((await guess('0000')).text)
  })

  test('a write whose result the caller may not read answers with type and id alone', async () => {
    const access = { actions: { CREATE: 'all', GET: { role: 'admin' } } }
    const datatypes = [{ id: 'tip', attributes: { text: 'string' }, access }]
    const { anonymous, resources } = await serveWith(datatypes, [], { store })
    const { body } = await anonymous
      .post('/tips', resource('tip', '1', { text: 'Psst' }))
      .expect(201)
    expect(body.data).toEqual({ type: 'tip', id: '1' })
    expect((await resources.get('tip', '1')).text).toBe('Psst')
  })

  test('onDelete reaches records that the caller may neither read nor change', async () => {
    const child = (id, onDelete) => ({
      id,
      access: 'none',
      relationships: { crate: { type: 'crate', onDelete } },
    })
    const { ann, resources } = await serveWith(
      [{ id: 'crate' }, child('lid', 'cascade'), child('label', 'clear')],
      [
        ['crate', { id: '1' }],
        ['lid', { id: '1', crate: '1' }],
        ['label', { id: '1', crate: '1' }],
      ],
      { store },
    )
    await ann.delete('/crates/1').expect(204)
    expect(await resources.get('lid', '1')).toBeNull()
    expect((await resources.get('label', '1')).crate).toBeNull()
  })

  test('an action needs the right to update, or its own rule, and a readable record', async () => {
    const ran = []
    const handler = ({ record, ident }) => void ran.push(`${ident.id} ${record.id}`)
    const actions = { article: { publish: handler, like: { access: 'auth', handler } } }
    const { anonymous, ann } = await serveBlog({ store }, { actions })
    await ann.post('/articles/a3/publish').expect(200)
    await ann.post('/articles/b1/publish').expect(403)
    await ann.post('/articles/b1/like').expect(200)
    await ann.post('/articles/b2/like').expect(404)
    await anonymous.post('/articles/b1/like').expect(401)
    expect(ran).toEqual(['ann a3', 'ann b1'])
  })

  test("an action's result is shown under the caller's rules", async () => {
    const handler = async ({ resources }) => (await resources.list('user')).data
    const drafts = async ({ resources }) => (await resources.list('article')).data
    const get = { method: 'GET', on: 'collection', access: 'auth' }
    const actions = {
      user: { all: { ...get, handler } },
      article: { all: { ...get, handler: drafts } },
    }
    const { ann } = await serveBlog({ store }, { actions })
    expect((await ann.get('/users/all').expect(200)).text).not.toContain('a@example.com')
    expect((await ann.get('/articles/all').expect(200)).text).not.toMatch(/b2|Untold/)
  })

  test("a null among an action's records does not lift the rules", async () => {
    const handler = ({ resources }) =>
      Promise.all(['b2', 'gone', 'b1'].map((id) => resources.get('article', id)))
    const some = { method: 'GET', on: 'collection', access: 'auth', handler }
    const { ann } = await serveBlog({ store }, { actions: { article: { some } } })
    const { body, text } = await ann.get('/articles/some').expect(200)
    expect(text).not.toContain('Untold')
    expect(body.data.map(({ id }) => id)).toEqual(['b1'])
  })

  test("one ident's idempotency key does not replay for another", async () => {
    const { ann, bob } = await serveBlog({ store })
    const draft = article('n', { title: 'Mine', draft: true }, by('ann'))
    await ann.post('/articles', draft).set('idempotency-key', 'k').expect(201)
    const { status, text } = await bob.post('/articles', draft).set('idempotency-key', 'k')
    expect([403, 409]).toContain(status)
    expect(text).not.toContain('Mine')
  })
})

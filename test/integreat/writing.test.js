import { beforeEach, describe, expect, test } from 'vitest'
import { ids, linkage, resource } from '../support/index.js'
import { serveIntegreat, versions } from './server.js'

describe.each(versions)('Integreat %s', (version) => {
  let http, as, source, writes, api

  beforeEach(async () => void ({ http, as, source, writes, api } = await serveIntegreat(version)))

  test('creates with one SET, with the defaults of the datatype', async () => {
    const relationships = { author: linkage('user', 'bob'), tags: linkage('tag', ['t3', 't1']) }
    const document = resource('entry', undefined, { title: 'New' }, relationships)
    const { body, headers } = await (await as('bob')).post('/entries', document).expect(201)
    expect(headers.location).toBe(`/entries/${body.data.id}`)
    expect(body.data.attributes).toMatchObject({ title: 'New', section: 'misc' })
    const stored = { title: 'New', section: 'misc', author: 'bob', tags: ['t3', 't1'] }
    expect(source.row('entry', body.data.id)).toMatchObject({
      ...stored,
      createdAt: expect.any(Date),
    })
    expect(writes()).toMatchObject([{ type: 'SET', meta: { ident: { id: 'bob' } } }])
  })

  test('never replaces an item by creating one with its id', async () => {
    await http.post('/entries', resource('entry', 'e1', { title: 'New' })).expect(409)
    const note = resource('note', 'n1', { text: 'Mine' }, { owner: linkage('user', 'bob') })
    await (await as('bob')).post('/notes', note).expect(409)
    await http.post('/users', resource('user', 'ann', { name: 'New' })).expect(401)
    expect(writes()).toEqual([])
  })

  test('creates for a caller who may not read', async () => {
    const changes = { comment: { access: { allow: 'all', actions: { GET: 'none' } } } }
    const { http, source } = await serveIntegreat(version, {}, { changes })
    const { body } = await http
      .post('/comments', resource('comment', 'c9', { text: 'Hi' }))
      .expect(201)
    expect(body.data.id).toBe('c9')
    await http.get('/comments/c9').expect(401)
    expect(source.row('comment', 'c9').text).toBe('Hi')
  })

  test('updates what is sent and keeps the rest, also what it does not serve', async () => {
    const before = Object.assign(source.row('entry', 'e1'), { secret: 's1' })
    const { body } = await http
      .patch('/entries/e1', resource('entry', 'e1', { views: 5 }))
      .expect(200)
    expect(body.data.attributes).toMatchObject({ title: 'One', views: 5 })
    const after = source.row('entry', 'e1')
    expect(after).toEqual({ ...before, views: 5, updatedAt: expect.any(Date) })
    expect(after.updatedAt).not.toEqual(before.updatedAt)
    expect(writes()).toHaveLength(1)
  })

  test('edits relationships', async () => {
    const bob = await as('bob')
    const tags = '/entries/e1/relationships/tags'
    await bob.post(tags, linkage('tag', ['t3', 't1'])).expect(204)
    expect(source.row('entry', 'e1').tags).toEqual(['t1', 't2', 't3'])
    await bob.delete(tags, linkage('tag', ['t2'])).expect(204)
    expect(ids((await bob.get(tags)).body)).toEqual(['t1', 't3'])
    await bob.patch(tags, linkage('tag', ['t2', 't3'])).expect(204)
    expect(source.row('entry', 'e1').tags.toSorted()).toEqual(['t2', 't3'])
    await bob.patch('/entries/e1/relationships/author', linkage('user', 'bob')).expect(204)
    expect(source.row('entry', 'e1').author).toBe('bob')
    await bob.patch('/entries/e1/relationships/author', { data: null }).expect(204)
    expect(source.row('entry', 'e1')).toMatchObject({ title: 'One', author: null })
    expect(writes()).toHaveLength(5)
  })

  test('deletes the one item, and leaves references to it to the sources', async () => {
    await (await as('ann')).delete('/users/bob').expect(204)
    expect(source.row('user', 'bob')).toBeUndefined()
    expect(writes()).toMatchObject([{ type: 'DELETE', payload: { type: 'user', id: 'bob' } }])
  })

  test('removes a reference to an item that is gone', async () => {
    source.row('entry', 'e1').tags = ['t1', 't9']
    expect(ids((await http.get('/entries/e1/tags')).body)).toEqual(['t1'])
    await http.delete('/entries/e1/relationships/tags', linkage('tag', ['t9'])).expect(204)
    expect(source.row('entry', 'e1').tags).toEqual(['t1'])
  })

  test('dispatches no write for a request that is refused', async () => {
    await http.patch('/entries/e9', resource('entry', 'e9', { title: 'x' })).expect(404)
    await http.delete('/entries/e9').expect(404)
    await http.post('/entries', resource('entry', 'e4', { views: 'many' })).expect(422)
    const missing = resource('entry', 'e1', { title: 'x' }, { tags: linkage('tag', ['t9']) })
    await http.patch('/entries/e1', missing).expect(404)
    await http.patch('/entries/e1/relationships/comments', { data: [] }).expect(403)
    await http.delete('/entries/e1').set('if-match', '"x"').expect(400)
    await http
      .post('/entries', resource('entry', 'e4', {}))
      .set('idempotency-key', 'k')
      .expect(400)
    expect(writes()).toEqual([])
  })

  test('answers 202 for a write that is queued', async () => {
    const queue = []
    const { http, source } = await serveIntegreat(version, {}, { queue })
    await http.post('/entries', resource('entry', 'e4', { title: 'New' })).expect(202)
    await http.patch('/entries/e1', resource('entry', 'e1', { title: 'New' })).expect(202)
    await http.post('/entries/e1/relationships/tags', linkage('tag', ['t3'])).expect(202)
    await http.delete('/entries/e1').expect(202)
    expect(queue.map(({ type }) => type)).toEqual(['SET', 'SET', 'SET', 'DELETE'])
    expect(source.row('entry', 'e1').title).toBe('One')
  })

  test('runs hooks', async () => {
    const seen = []
    const hooks = { entry: { afterUpdate: () => void seen.push(source.row('entry', 'e1').title) } }
    const { http, source } = await serveIntegreat(version, { hooks })
    await http.patch('/entries/e1', resource('entry', 'e1', { title: 'New' })).expect(200)
    expect(seen).toEqual(['New'])
  })

  test('gives application code the root ident, or the one that it names', async () => {
    await api.resources.update('note', 'n1', { text: 'Edited' })
    expect(source.row('note', 'n1')).toMatchObject({ text: 'Edited', owner: 'ann' })
    const { data } = await api.resources.as('bob').list('note')
    expect(data.map(({ id }) => id)).toEqual(['n2'])
    await expect(api.resources.as(null).list('note')).rejects.toMatchObject({ status: 401 })
  })

  test('refuses at start-up what needs more than Integreat can do', async () => {
    const start = (options) => serveIntegreat(version, options)
    await expect(start({ operationsEndpoint: 'operations' })).rejects.toThrow(/operationsEndpoint/)
    await expect(start({ access: { where: { id: 'e1' } } })).rejects.toThrow(/store|back end/)
    await expect(start({ store: {} })).rejects.toThrow(/"store"/)
    await expect(start({ authSource: 'githib' })).rejects.toThrow(/"github"/)
  })
})

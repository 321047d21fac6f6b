import { expect } from 'vitest'
import { freshStore, ids, linkage, resource, serve } from '../../support/index.js'
import { datatypes, newArticle, seed } from '../model.js'
import { must } from '../must.js'

async function relationshipOf(http, name) {
  const url = `${(await newArticle(http)).url}/relationships/${name}`
  return { url, read: async () => (await http.get(url).expect(200)).body }
}

/** A real store that says of every write, once `queue()` is called, that it will happen later. */
async function queueing(kind) {
  const store = await freshStore(kind)
  const write = store.write.bind(store)
  const flush = async () => 'queued'
  const queue = () => {
    store.write = (work, session) =>
      write((writer) => work(Object.assign(writer, { flush })), session)
  }
  return { store, queue }
}

export default [
  must(
    'respond-patch-to-one-relationship-link patch-to-one-response updating-relationship-204-status',
    'sets and clears a to-one',
    async ({ write }) => {
      const { url, read } = await relationshipOf(write, 'author')
      for (const document of [linkage('person', 2), { data: null }]) {
        await write.patch(url, document).expect(204, '')
        expect((await read()).data).toEqual(document.data)
      }
    },
  ),

  must(
    'patch-to-one-data-member patch-post-delete-to-many-data-member',
    'refuses linkage of the wrong shape',
    async ({ read }) => {
      for (const document of [{}, { data: [] }, { data: { type: 'person' } }, { data: '1' }]) {
        await read.patch('/articles/1/relationships/author', document).expect(400)
      }
      for (const method of ['PATCH', 'POST', 'DELETE']) {
        for (const document of [{}, { data: null }, linkage('tag', 'a'), { data: [{ id: 'a' }] }]) {
          await read.request(method, '/articles/1/relationships/tags', document).expect(400)
        }
      }
    },
  ),

  must(
    'respond-patch-post-delete-to-many-relationship-link patch-to-many-complete-replace',
    'replaces every member of a to-many, or none',
    async ({ write }) => {
      const { url, read } = await relationshipOf(write, 'tags')
      await write.patch(url, linkage('tag', ['c', 'missing'])).expect(404)
      expect(ids(await read())).toEqual(['a', 'b'])
      for (const members of [['b', 'c'], []]) {
        await write.patch(url, linkage('tag', members)).expect(204, '')
        expect(ids(await read())).toEqual(members)
      }
    },
  ),

  must(
    'post-to-many-add post-to-many-add-again post-to-many-response',
    'adds the members that are not there yet',
    async ({ write }) => {
      const { url, read } = await relationshipOf(write, 'tags')
      for (const members of [['b', 'c', 'c'], ['a'], []]) {
        await write.post(url, linkage('tag', members)).expect(204, '')
        expect(ids(await read())).toEqual(['a', 'b', 'c'])
      }
    },
  ),

  must(
    'delete-to-many delete-to-many-success',
    'removes members, and succeeds for those that are gone',
    async ({ write }) => {
      const { url, read } = await relationshipOf(write, 'tags')
      for (const members of [['a', 'c'], ['a'], []]) {
        await write.delete(url, linkage('tag', members)).expect(204, '')
        expect(ids(await read())).toEqual(['b'])
      }
    },
  ),

  must(
    'updating-relationship-403-status',
    'answers 403 to a relationship update that it does not support',
    async ({ read }) => {
      await read.delete('/articles/1/relationships/comments', linkage('comment', [1])).expect(403)
      for (const method of ['PATCH', 'POST', 'DELETE']) {
        await read
          .request(method, '/articles/2/relationships/peers', linkage('article', [1]))
          .expect(403)
      }
    },
  ),

  must(
    'update-relationship-http-semantics',
    'takes only PATCH for a to-one, and none below a missing resource',
    async ({ read }) => {
      const { headers } = await read
        .post('/articles/1/relationships/author', linkage('person', 2))
        .expect(405)
      expect(headers.allow.split(', ').sort()).toEqual(['GET', 'HEAD', 'OPTIONS', 'PATCH'])
      await read.patch('/articles/9/relationships/author', linkage('person', 2)).expect(404)
    },
  ),

  must(
    'create-responses-202 update-resource-202-status updating-relationship-202-status delete-202-status',
    'answers 202 when the store queues a write',
    async ({ pair }) => {
      const { store, queue } = await queueing(pair.store)
      const http = await seed(await serve(datatypes, { store }, pair))
      queue()
      await http.post('/tags', resource('tag')).expect(202)
      await http.patch('/tags/a', resource('tag', 'a', { label: 'Later' })).expect(202)
      await http.patch('/articles/1/relationships/author', linkage('person', 2)).expect(202)
      await http.post('/articles/1/relationships/tags', linkage('tag', ['c'])).expect(202)
      await http.delete('/articles/3').expect(202)
    },
  ),
]

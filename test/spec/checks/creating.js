import { randomUUID } from 'node:crypto'
import { expect } from 'vitest'
import { resource } from '../../support/index.js'
import { by, tagged } from '../model.js'
import { must } from '../must.js'

export default [
  must(
    'create-responses-201-status create-responses-201-document create-responses-201-self',
    'answers 201 with the resource and its Location',
    async ({ write }) => {
      const document = resource('article', undefined, { title: 'Made' }, by(2))
      const { body, headers } = await write.post('/articles', document).expect(201)
      expect(body.data).toMatchObject({
        id: expect.any(String),
        attributes: { title: 'Made' },
        relationships: by(2),
      })
      expect(headers.location).toBe(body.data.links.self)
      expect((await write.get(headers.location).expect(200)).body.data).toEqual(body.data)
    },
  ),

  must(
    'create-single-resource create-type-member create-relationships-member',
    'refuses to create from anything but one resource object',
    async ({ read }) => {
      const withAuthor = (author) => ({ type: 'article', relationships: { author } })
      for (const data of [
        null,
        [{ type: 'article' }],
        {},
        withAuthor({}),
        withAuthor('1'),
        withAuthor({ meta: {} }),
      ]) {
        await read.post('/articles', { data }).expect(400)
      }
    },
  ),

  must(
    'create-client-generated-ids-key create-responses-204',
    "takes the client's id",
    async ({ write }) => {
      const id = randomUUID()
      expect((await write.post('/tags', resource('tag', id)).expect(201)).body.data.id).toBe(id)
    },
  ),

  must(
    'create-client-generated-ids-forbidden',
    "refuses the client's id with 403 where it takes none",
    async ({ read }) => {
      await read.post('/people', resource('person', '77')).expect(403)
      await read.get('/people/77').expect(404)
    },
  ),

  must(
    'create-responses-409-exists create-responses-409-bad-type',
    'answers 409 to a taken id or another type',
    async ({ read }) => {
      const taken = await read.post('/articles', resource('article', '1')).expect(409)
      expect(taken.body.errors[0].source).toEqual({ pointer: '/data/id' })
      for (const type of ['tag', 'nothing']) {
        const { body } = await read.post('/articles', resource(type)).expect(409)
        expect(body.errors[0].source).toEqual({ pointer: '/data/type' })
      }
    },
  ),

  must(
    '1.1:create-related-404 crud-atomic',
    'creates nothing when a related resource is missing',
    async ({ read }) => {
      for (const relationships of [by(99), tagged('a', 'missing')]) {
        await read.post('/articles', resource('article', 'x', {}, relationships)).expect(404)
        await read.get('/articles/x').expect(404)
      }
    },
  ),

  must(
    'create-http-semantics',
    'answers a POST to a resource with 405 and Allow',
    async ({ read }) => {
      const { headers } = await read.post('/articles/1', resource('article')).expect(405)
      expect(headers.allow.split(', ').sort()).toEqual([
        'DELETE',
        'GET',
        'HEAD',
        'OPTIONS',
        'PATCH',
        'PUT',
      ])
    },
  ),
]

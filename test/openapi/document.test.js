import { Validator } from '@seriousme/openapi-schema-validator'
import Ajv from 'ajv/dist/2020.js'
import { createApi } from 'jsonapi-routes'
import { describe, expect, test } from 'vitest'
import { capabilities, memoryStore } from '../conformance/memory-store.ts'
import { adapters, cleanup, hasSharedData, serve, sharedJson } from '../support/index.js'
import { datatypes, endpoints, namings, options } from './blog.js'
import { Spec } from './spec.js'

const validator = new Validator()
const ajv = new Ajv()

function apiOf(given, more) {
  const api = createApi(given, more)
  cleanup(() => api.close())
  return api
}

async function expectValid(api) {
  const document = api.openapi()
  expect(await validator.validate(structuredClone(document))).toEqual({ valid: true })
  expect(validator.version).toBe('3.1')
  expect(JSON.parse(JSON.stringify(document))).toStrictEqual(document)

  // The rules that OpenAPI states in prose, and that its schema cannot check.
  for (const [name, schema] of Object.entries(document.components.schemas ?? {})) {
    expect(ajv.validateSchema(schema), `${name}: ${ajv.errorsText()}`).toBe(true)
  }
  const { operations } = new Spec(document)
  expectDistinct(operations.map(({ operationId }) => operationId))
  for (const { path, parameters } of operations) {
    expectDistinct(parameters.map((each) => `${each.in} ${each.name}`))
    const inPath = parameters.filter((each) => each.in === 'path').map(({ name }) => `{${name}}`)
    expect(inPath).toEqual(path.match(/{\w+}/g) ?? [])
  }

  const routes = api.routes
    .filter(({ path }) => !/\/(docs|openapi\.json)/.test(path))
    .flatMap(({ method, path }) => [method].flat().map((each) => `${each} ${path}`))
    // A query relationship is read-only, and its other methods always answer 403.
    .filter((route) => !/^(?!GET).*same.?status/i.test(route))
  expect(operations.map(({ method, path }) => `${method} ${path}`).sort()).toEqual(routes.sort())
  return document
}

const expectDistinct = (items) => expect(items).toEqual([...new Set(items)])

describe('is valid, and lists the routes that exist', () => {
  test.each([
    {},
    ...namings.map((naming) => ({ naming })),
    { prefix: '/v1', baseUri: 'https://api.example.com' },
    { readOnly: true, operationsEndpoint: undefined },
    { include: ['blogPosts', 'users'], exclude: ['blogPosts/id/author', 'users/id'] },
  ])('with %j', (more) => expectValid(apiOf(datatypes, { ...options, ...more })))

  test('with one bare datatype', () => expectValid(apiOf([{ id: 'thing' }])))

  test('with names that are alike, or not ASCII', () => {
    const ids = ['note', 'noteDocument', 'errorObject', '日記', '記事', 'bøk', '3d']
    const attributes = { properties: 'string', description: 'string', 名前: 'string', 題: 'string' }
    return expectValid(
      apiOf(
        ids.map((id) => ({ id, attributes })),
        endpoints,
      ),
    )
  })

  test.skipIf(!hasSharedData)('for Chinook', async () => {
    const { paths } = await expectValid(apiOf(sharedJson('chinook/datatypes.json'), endpoints))
    expect(paths).toHaveProperty(['/playlists/{id}/relationships/tracks', 'delete'])
  })

  test('the validator refuses a document with a fault in it', async () => {
    const document = structuredClone(apiOf([{ id: 'thing' }]).openapi())
    delete document.components.schemas.Thing
    expect(await validator.validate(document)).toMatchObject({ valid: false })
  })
})

describe('leaves out', () => {
  const fieldsOf = (schema) => Object.keys(schema.properties.attributes.properties)

  test('internal datatypes, and those that no route reaches', () => {
    const text = JSON.stringify(
      apiOf(datatypes, { ...options, include: ['tags'], exclude: ['tags/id/blogPosts'] }).openapi(),
    )
    expect(text).not.toMatch(/viewCount|BlogPost/)
    expect(JSON.stringify(apiOf(datatypes, options).openapi())).not.toMatch(/audit|internalNote/i)
  })

  test('what cannot be read from responses, and what cannot be written from requests', () => {
    const { User, UserChanges, BlogPostChanges } = apiOf(datatypes, options).openapi().components
      .schemas
    expect(fieldsOf(User)).toEqual(['name', 'email', 'roles'])
    expect(Object.keys(UserChanges.properties)).toEqual(['name', 'email', 'password'])
    for (const name of ['titleLength', 'revision', 'createdAt']) {
      expect(BlogPostChanges.properties).not.toHaveProperty(name)
    }
  })

  test('nothing that some caller may write', () => {
    const attributes = {
      ballot: { access: { actions: { GET: 'none', SET: 'all' } } },
      seal: { access: 'none' },
      name: 'string',
    }
    const { Vote, VoteChanges } = apiOf([{ id: 'vote', attributes }]).openapi().components.schemas
    expect(fieldsOf(Vote)).toEqual(['name'])
    expect(Object.keys(VoteChanges.properties)).toEqual(['ballot', 'name'])
  })

  test('what the store cannot do', async () => {
    const notes = [{ id: 'note', attributes: { text: 'string' } }]
    const document = await expectValid(apiOf(notes, { store: memoryStore() }))
    const names = new Spec(document).operations
      .flatMap((each) => each.parameters)
      .map(({ name }) => name)
    const others = ['id', 'filter', 'filter[id]', 'filter[text]', 'otherFilters', 'fields[note]']
    expect(new Set(names)).toEqual(new Set([...others, 'page', 'page[size]', 'If-None-Match']))
    const operators = Object.keys(document.components.schemas.StringFilter.properties)
    expect(operators.sort()).toEqual([...capabilities.operators, 'ne', 'nin'].sort())
  })

  test('security, where no token is checked', () => {
    expect(JSON.stringify(apiOf([{ id: 'thing' }], endpoints).openapi())).not.toMatch(
      /security|bearer/i,
    )
  })
})

describe.each(adapters)('served through %s', (adapter) => {
  test('names the mount path as its server, or else the baseUri', async () => {
    const info = { title: 'Things', version: '2.0.0' }
    for (const baseUri of [undefined, 'https://api.example.com/api']) {
      const more = { ...endpoints, prefix: '/v1', info, baseUri }
      const http = await serve([{ id: 'thing' }], more, { adapter, mount: '/api' })
      const { body } = await http
        .get('/api/v1/openapi.json')
        .expect(200)
        .expect('content-type', /^application\/json/)
      expect(body).toEqual({ ...http.api.openapi(), info, servers: [{ url: baseUri ?? '/api' }] })
      expect(Object.keys(body.paths)).toContain('/v1/things')
    }
  })
})

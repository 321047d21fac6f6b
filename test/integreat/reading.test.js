import { jsonapi } from 'jsonapi-routes'
import { beforeEach, describe, expect, test } from 'vitest'
import { ids, includedKeys } from '../support/index.js'
import { serveIntegreat, versions } from './server.js'

async function listParameters(api) {
  const { paths, components } = await api.openapi()
  const resolve = ({ $ref, name }) => name ?? components.parameters[$ref.split('/').at(-1)].name
  return paths['/entries'].get.parameters.map(resolve).join()
}

describe.each(versions)('Integreat %s', (version) => {
  let http, as, great, source

  beforeEach(async () => void ({ http, as, great, source } = await serveIntegreat(version)))

  const get = async (path, client = http) => (await client.get(path).expect(200)).body

  test('serves a collection and a member', async () => {
    expect(ids(await get('/entries'))).toEqual(['e1', 'e2', 'e3'])
    const { data } = await get('/entries/e1')
    const createdAt = '2020-01-01T00:00:00.000Z'
    const attributes = { title: 'One', section: 'news', views: 1, createdAt, updatedAt: createdAt }
    expect(data.attributes).toEqual(attributes)
    expect(data.relationships.author.data).toEqual({ type: 'user', id: 'ann' })
    await http.get('/entries/e9').expect(404)
  })

  test('serves related resources', async () => {
    expect((await get('/entries/e1/author', await as('bob'))).data.attributes.name).toBe('Ann')
    expect((await get('/entries/e3/author')).data).toBeNull()
    expect(ids(await get('/entries/e1/tags'))).toEqual(['t1', 't2'])
    expect(ids(await get('/entries/e3/tags'))).toEqual([])
    await http.get('/entries/e9/tags').expect(404)
  })

  test('serves relationships', async () => {
    const author = await get('/entries/e1/relationships/author')
    expect(author.data).toEqual({ type: 'user', id: 'ann' })
    expect(ids(await get('/entries/e1/relationships/tags'))).toEqual(['t1', 't2'])
    expect(ids(await get('/entries/e2/relationships/comments'))).toEqual(['c4'])
  })

  test('answers a query relationship with params, which need not be fields', async () => {
    expect(ids(await get('/entries/e1/comments'))).toEqual(['c1', 'c2', 'c3'])
    expect(source.requests.at(-1)).toMatchObject({ type: 'comment', on: 'e1' })
    expect(ids(await get('/entries/e2/neighbours'))).toEqual(['e2'])
    expect(ids(await get('/entries/e1/comments?filter[id]=c2,c4'))).toEqual(['c2'])
  })

  test('finds nothing for a query whose value is missing', async () => {
    expect(ids(await get('/entries/e3/neighbours'))).toEqual([])
  })

  test('prefers the ids that an item holds to the query', async () => {
    source.row('entry', 'e1').comments = ['c4']
    expect(ids(await get('/entries/e1/comments'))).toEqual(['c4'])
  })

  test('includes every kind of relationship', async () => {
    const body = await get('/entries?include=author,tags,comments', await as('ann'))
    const comments = ['c1', 'c2', 'c3', 'c4'].map((id) => `comment:${id}`)
    expect(includedKeys(body)).toEqual([...comments, 'tag:t1', 'tag:t2', 'user:ann', 'user:bob'])
    expect(ids(body.data[1].relationships.comments)).toEqual(['c4'])
  })

  test('asks for several ids at once where an endpoint takes them', async () => {
    source.row('entry', 'e2').tags = ['t3', 't1']
    await get('/entries?include=tags')
    expect(source.requests.map(({ id }) => id)).toEqual([undefined, ['t1', 't2', 't3']])
  })

  test('goes by id when a source answers with more than it was asked for', async () => {
    source.intercept = () => ({ status: 'ok', data: source.tables.entry })
    expect((await get('/entries/e2')).data.id).toBe('e2')
    await http.get('/entries/e9').expect(404)
  })

  test('serves sparse fieldsets', async () => {
    const { data } = await get('/entries/e1?fields[entry]=title')
    expect(data.attributes).toEqual({ title: 'One' })
  })

  test('filters by id, and by the params that an endpoint declares', async () => {
    expect(ids(await get('/entries?filter[id]=e1,e3,e9'))).toEqual(['e1', 'e3'])
    expect(ids(await get('/entries?filter[id]=e9'))).toEqual([])
    expect(ids(await get('/entries?filter[section]=news'))).toEqual(['e1', 'e2'])
    expect(ids(await get('/entries?filter[section]=news&filter[author]=bob'))).toEqual(['e2'])
    expect(ids(await get('/entries?filter[id]=e1,e2&filter[views]=2'))).toEqual(['e2'])
    expect(ids(await get('/entries/e1/tags?filter[label]=T2'))).toEqual(['t2'])
  })

  test.each([
    ['/entries?filter[title]=One', 'filter[title]'],
    ['/entries?filter[views][gt]=1', 'filter[views][gt]'],
    ['/entries?filter[section][ne]=news', 'filter[section][ne]'],
    ['/entries?filter[author]=ann,bob', 'filter[author]'],
    ['/entries?filter[author][null]=true', 'filter[author][null]'],
    ['/entries?filter[author.name]=Ann', 'filter[author.name]'],
    ['/entries?filter[comments]=c1', 'filter[comments]'],
    ['/entries?filter[or][0][section]=a&filter[or][1][section]=b', 'filter[or]'],
    ['/entries/e1/neighbours?filter[author]=bob', 'filter[author]'],
    ['/entries?sort=title', 'sort'],
    ['/entries?page[number]=2', 'page[number]'],
    ['/entries?page[offset]=2', 'page[offset]'],
    ['/entries?page[total]=true', 'page[total]'],
    ['/entries?include=tags&includeSort[tags]=label', 'includeSort[tags]'],
    ['/entries?include=tags&includeLimit[tags]=1', 'includeLimit[tags]'],
    ['/entries?section=news', 'section'],
  ])('refuses %s, which it cannot honour', async (path, parameter) => {
    const { body } = await http.get(path).expect(400)
    expect(body.errors[0].source.parameter).toContain(parameter)
  })

  test('gives an internal datatype no routes, and no relationship to it', async () => {
    source.row('entry', 'e1').secret = 's1'
    expect(jsonapi(great).filter(({ path }) => path.includes('secret'))).toEqual([])
    expect((await get('/entries/e1')).data.relationships).not.toHaveProperty('secret')
    await http.get('/entries/e1?include=secret').expect(400)
  })

  test('takes the options of integreat-api-json', async () => {
    const routes = jsonapi(great, {
      secret: 'a secret of at least thirty-two bytes',
      host: 'https://example.com',
      authSource: 'github',
      jwtSub: 'id',
      prefix: '/v1',
      baseUri: 'https://api.example.com',
      tokenEndpoint: 'auth',
      identEndpoint: '/ident',
      include: ['notes', 'users'],
      exclude: ['notes/member/owner', 'users/member'],
    })
    const paths = ['/v1/auth', '/v1/ident', '/v1/notes', '/v1/notes/{id}', '/v1/users']
    expect(routes.map(({ path }) => path).sort()).toEqual(paths)
  })

  test('describes itself in OpenAPI', async () => {
    const { api } = await serveIntegreat(version)
    const names = await listParameters(api)
    expect(names).toContain('include')
    expect(names).not.toMatch(/sort|page\[number/i)
  })
})

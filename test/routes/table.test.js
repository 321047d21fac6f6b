import { jsonapi } from 'jsonapi-routes'
import { describe, expect, test } from 'vitest'
import { linkage, resource, serve } from '../support/index.js'

const datatypes = {
  entry: { plural: 'entries', attributes: { title: 'string' }, relationship: { author: 'user' } },
  user: { attributes: { name: 'string' }, relationships: { likes: 'entry[]', vault: 'vault' } },
  vault: { internal: true },
}
const paths = (options) => jsonapi(datatypes, options).map(({ path }) => path)

describe('the route table', () => {
  test('has every route by default, and none for what is internal', () => {
    expect(jsonapi(datatypes).map(({ method, path }) => `${method} ${path}`)).toEqual([
      'GET,POST /entries',
      'GET,PATCH,PUT,DELETE /entries/{id}',
      'GET /entries/{id}/author',
      'GET,PATCH /entries/{id}/relationships/author',
      'GET,POST /users',
      'GET,PATCH,PUT,DELETE /users/{id}',
      'GET /users/{id}/likes',
      'GET,PATCH,POST,DELETE /users/{id}/relationships/likes',
    ])
  })

  test.each([
    [
      {
        tokenEndpoint: 'auth',
        include: ['entries', 'users'],
        exclude: ['entries/id/author', 'users/id'],
      },
      ['/entries', '/entries/{id}', '/users', '/auth'],
    ],
    [
      { include: ['entries/collection', 'users/member/likes'] },
      ['/entries', '/users/{id}/likes', '/users/{id}/relationships/likes'],
    ],
    [
      { include: ['entries/id'], exclude: ['entries/id/relationships'] },
      ['/entries/{id}', '/entries/{id}/author'],
    ],
    [
      { include: ['users/collection'], prefix: 'v1/', identEndpoint: '/me' },
      ['/v1/users', '/v1/me'],
    ],
    [{ include: [] }, []],
  ])('follows %j', (options, expected) => {
    expect(paths(options)).toEqual(expected)
  })

  test('readOnly leaves only what reads', () => {
    const routes = jsonapi(datatypes, { readOnly: true, operationsEndpoint: 'operations' })
    expect(new Set(routes.map(({ method }) => method))).toEqual(new Set(['GET']))
  })

  test('what no route reaches, nothing reaches', async () => {
    const http = await serve(datatypes, { exclude: ['entries/id/author', 'users/id'] })
    await http
      .post('/users', resource('user', '1'))
      .expect(201)
      .expect(({ headers }) => expect(headers.location).toBeUndefined())
    const { body } = await http
      .post('/entries', resource('entry', '1', {}, { author: linkage('user', 1) }))
      .expect(201)
    expect(body.data.relationships).toEqual({ author: { data: { type: 'user', id: '1' } } })
    expect((await http.get('/users')).body.data).toEqual([
      { type: 'user', id: '1', attributes: { name: null } },
    ])
    for (const link of [
      '/entries?include=author',
      '/entries?filter[author.name]=x',
      '/entries?sort=author.name',
      '/users?filter[likes]=1',
      '/users?filter[vault]=1',
      '/users?fields[vault]=',
    ]) {
      await http.get(link).expect(400)
    }
    await http.post('/users', resource('user', '2', {}, { vault: { data: null } })).expect(422)
  })
})

describe('naming', () => {
  const blog = [
    {
      id: 'blogPost',
      attributes: {
        mainTitle: 'string',
        homePlace: { attributes: { postCode: 'string' } },
        rawData: 'json',
      },
      relationships: { seeAlso: 'blogPost' },
    },
  ]
  test.each([
    [
      undefined,
      '/blogPosts',
      'blogPost',
      ['mainTitle', 'homePlace', 'postCode', 'rawData', 'seeAlso'],
    ],
    [
      'ember',
      '/blog-posts',
      'blog-posts',
      ['main-title', 'home-place', 'post-code', 'raw-data', 'see-also'],
    ],
    [
      { types: 'plural', typeCase: 'snake', fieldCase: 'snake' },
      '/blogPosts',
      'blog_posts',
      ['main_title', 'home_place', 'post_code', 'raw_data', 'see_also'],
    ],
  ])('%j', async (naming, path, type, [title, place, code, raw, link]) => {
    const http = await serve(blog, { naming })
    const sent = resource('blogPost', '1', {
      mainTitle: 'a',
      homePlace: { postCode: 'b' },
      rawData: { keptAs_is: 1 },
    })
    const { body } = await http.post(path, sent).expect(201)
    expect(body.data).toMatchObject({
      type,
      attributes: { [title]: 'a', [place]: { [code]: 'b' }, [raw]: { keptAs_is: 1 } },
    })
    await http.get(body.data.relationships[link].links.related).expect(200)
  })
})

import { SignJWT } from 'jose'
import { ApiError } from 'jsonapi-routes'
import { beforeEach, describe, expect, test } from 'vitest'
import { ids, includedKeys, serve, stores } from '../support/index.js'

const secret = 's'.repeat(32)
const datatypes = [
  { id: 'user', access: 'all' },
  {
    id: 'post',
    attributes: {
      live: { type: 'boolean', readOnly: true, default: false },
      note: { access: 'none' },
    },
    relationships: { author: 'user' },
    access: {
      identFromField: 'author',
      actions: { GET: [{ where: { live: true } }, { identFromField: 'author' }] },
    },
  },
]
const actions = {
  post: {
    goLive: {
      input: { note: { required: true, maxLength: 5 } },
      async handler({ record, input, resources }) {
        await resources.update('post', record.id, { live: true, note: input.note })
        if (input.note === 'fail') throw new ApiError(409, 'Not now.')
      },
    },
    all: {
      on: 'collection',
      method: 'GET',
      access: 'all',
      handler: ({ resources }) => resources.list('post'),
    },
    sum: {
      on: 'collection',
      method: 'GET',
      access: 'auth',
      input: { of: { type: 'integer[]', required: true } },
      handler: ({ input, ident }) => ({ sum: input.of.reduce((a, b) => a + b), by: ident.id }),
    },
    purge: { on: 'collection', access: { ident: 'ann' }, handler() {} },
  },
}

describe.each(stores)('actions on %s', (store) => {
  let http, ann, bo
  const as = async (sub) => {
    const token = await new SignJWT({ sub })
      .setProtectedHeader({ alg: 'HS256' })
      .setExpirationTime('1h')
      .sign(Buffer.from(secret))
    return http.with({ authorization: `Bearer ${token}` })
  }
  beforeEach(async () => {
    http = await serve(datatypes, { secret, actions, naming: { pathCase: 'kebab' } }, { store })
    ;[ann, bo] = [await as('ann'), await as('bo')]
    await http.api.resources.create('user', { id: 'ann' })
    for (const id of ['1', '2']) await http.api.resources.create('post', { id, author: 'ann' })
  })

  test.each([
    [{ meta: { note: 'hi' } }],
    [{ note: 'hi' }],
    [{ data: { type: 'post', attributes: { note: 'hi' } } }],
  ])('takes %j and answers with the resource as the caller sees it', async (input) => {
    const { body } = await ann.post('/posts/1/go-live?include=author', input).expect(200)
    expect([body.data.attributes, includedKeys(body)]).toEqual([{ live: true }, ['user:ann']])
    expect((await http.api.resources.get('post', '1')).note).toBe('hi')
  })

  test('input is checked, and a failing handler changes nothing', async () => {
    const { body } = await ann
      .post('/posts/1/go-live', { meta: { note: 'too long', other: 1 } })
      .expect(422)
    expect(body.errors.map(({ source }) => source.pointer)).toEqual(['/meta/other', '/meta/note'])
    await ann.post('/posts/1/go-live').expect(422)
    await ann.post('/posts/1/go-live', { note: 'fail' }).expect(409)
    await ann.post('/posts/1/go-live', { note: 'hi' }).set('if-match', '"old"').expect(412)
    expect((await http.api.resources.get('post', '1')).live).toBe(false)
  })

  test("the datatype's rules hold", async () => {
    await http.post('/posts/1/go-live', { note: 'hi' }).expect(401)
    await bo.post('/posts/1/go-live', { note: 'hi' }).expect(404)
    await ann.post('/posts/1/go-live', { note: 'hi' }).expect(200)
    await bo.post('/posts/1/go-live', { note: 'mine' }).expect(403)
    await bo.post('/posts/purge').expect(403)
    await ann.post('/posts/purge').expect(204)
  })

  test('records that a handler returns are shown only as far as the caller may read them', async () => {
    await ann.post('/posts/2/go-live', { note: 'hi' }).expect(200)
    const { body, text } = await http.get('/posts/all').expect(200)
    expect(ids(body)).toEqual(['2'])
    expect(text).not.toContain('note')
    expect(ids((await ann.get('/posts/all')).body)).toEqual(['1', '2'])
  })

  test('a GET takes its input from the query, and any other result is meta', async () => {
    expect((await bo.get('/posts/sum?input[of]=1,2').expect(200)).body.meta).toEqual({
      sum: 3,
      by: 'bo',
    })
    const { body } = await bo.get('/posts/sum?input[of]=x').expect(400)
    expect(body.errors[0].source).toEqual({ parameter: 'input[of]' })
  })
})

import { describe, expect, test } from 'vitest'
import { ids, includedKeys, resource, serve, stores } from '../support/index.js'
import { bearer, secret, sign, signedIn } from './signing.js'

const user = (fields) => ({
  id: 'user',
  attributes: { email: 'string', groups: 'string[]', logins: 'string[]', ...fields },
  relationships: { team: 'team' },
})
const others = [
  { id: 'team', access: { where: (ident) => ({ id: ident.team }) } },
  { id: 'report', access: { role: 'admin' } },
]
const ident = { type: 'user', props: { roles: 'groups', tokens: 'logins' } }

describe.each(stores)('on %s', (store) => {
  async function setUp(options, users = user()) {
    const all = { secret, ident, identEndpoint: 'me', ...options }
    const http = await serve([users, ...others], all, { store })
    const { create } = http.api.resources
    await create('team', { id: 'red' })
    await create('user', { id: 'ann', email: 'a@x.org', groups: [], logins: ['gh|1'], team: 'red' })
    await create('user', { id: 'bob', email: 'b@x.org', groups: ['admin'] })
    return { http, ann: await signedIn(http, 'ann'), bob: await signedIn(http, 'bob') }
  }

  test("the ident endpoint gives the caller's record, with include and fields", async () => {
    const { http, ann } = await setUp()
    const { body } = await ann.get('/me?include=team').expect(200)
    expect(body.data).toMatchObject({ type: 'user', id: 'ann' })
    expect(body.data.attributes).toEqual({ email: 'a@x.org', groups: [] })
    expect(includedKeys(body)).toEqual(['team:red'])
    const sparse = await ann.get('/me?fields[user]=email').expect(200)
    expect(sparse.body.data.attributes).toEqual({ email: 'a@x.org' })
    expect((await http.get('/me').expect(401)).headers['www-authenticate']).toMatch(/^Bearer/)
  })

  test('roles come from the record, not the token, and a change counts at once', async () => {
    const { http, bob } = await setUp()
    await (await signedIn(http, 'ann', ['admin'])).get('/reports').expect(403)
    await bob.get('/reports').expect(200)
    await http.api.resources.update('user', 'bob', { groups: null })
    await bob.get('/reports').expect(403)
    await http.api.resources.remove('user', 'bob')
    expect((await bob.get('/users').expect(401)).body.errors[0].code).toBe('invalid-token')
  })

  test("rules see the ident's fields, and one that is null matches nothing", async () => {
    const { ann, bob } = await setUp()
    expect(ids((await ann.get('/teams').expect(200)).body)).toEqual(['red'])
    await bob.get('/teams').expect(403)
  })

  test('jwtSub names the field that sub must equal, in exactly one record', async () => {
    const { http, ann } = await setUp({ jwtSub: 'email' })
    const byEmail = await signedIn(http, 'a@x.org')
    expect((await byEmail.get('/me').expect(200)).body.data.id).toBe('ann')
    await ann.get('/me').expect(401)
    for (const sub of ['A@X.ORG', '%', 'a@x.org,b@x.org', 'a@x.org\0', '\ud800'])
      await (await signedIn(http, sub)).get('/me').expect(401)
    await http.api.resources.update('user', 'bob', { email: 'a@x.org' })
    await byEmail.get('/me').expect(401)
  })

  test('roles and tokens cannot be written, nor tokens read, even by an admin', async () => {
    const { http, ann, bob } = await setUp()
    for (const caller of [ann, bob]) {
      for (const attributes of [
        { groups: ['admin'] },
        { logins: ['gh|2'] },
        { logins: ['gh|1'] },
      ]) {
        await caller.patch('/users/ann', resource('user', 'ann', attributes)).expect(403)
        await caller.post('/users', resource('user', 'eve', attributes)).expect(403)
      }
      await caller.get('/users?filter[logins][has]=gh|1').expect(403)
      expect((await caller.get('/users?fields[user]=logins').expect(200)).text).not.toContain('gh|')
    }
    await ann.patch('/users/ann', resource('user', 'ann', { groups: [], email: 'n' })).expect(200)
    const stored = await http.api.resources.get('user', 'ann')
    expect(stored).toMatchObject({ email: 'n', groups: [], logins: ['gh|1'] })
  })

  test('unless a rule on the field allows it', async () => {
    const admin = { role: 'admin' }
    const { ann, bob } = await setUp(
      {},
      user({
        groups: { type: 'string[]', access: { actions: { SET: admin } } },
        logins: { type: 'string[]', access: { actions: { GET: admin } } },
      }),
    )
    const promotion = resource('user', 'ann', { groups: ['editor'] })
    await ann.patch('/users/ann', promotion).expect(403)
    const { body } = await bob.patch('/users/ann', promotion).expect(200)
    expect(body.data.attributes).toMatchObject({ groups: ['editor'], logins: ['gh|1'] })
    await bob.patch('/users/ann', resource('user', 'ann', { logins: [] })).expect(403)
  })
})

test('without the ident option, the ident is what the token says', async () => {
  const where = ({ claims }) => ({ id: claims.team })
  const http = await serve([{ id: 'team', access: { where } }], { secret, identEndpoint: 'me' })
  for (const id of ['red', 'blue']) await http.api.resources.create('team', { id })
  const caller = http.with(bearer(await sign({ sub: 'ann', roles: ['editor'], team: 'red' })))
  const { body } = await caller.get('/me').expect(200)
  expect(body.data).toMatchObject({ id: 'ann', attributes: { roles: ['editor'] } })
  expect(ids((await caller.get('/teams').expect(200)).body)).toEqual(['red'])
})

import { decodeJwt } from 'jose'
import { beforeEach, describe, expect, test } from 'vitest'
import { ids, includedKeys, linkage, resource } from '../support/index.js'
import { serveIntegreat, versions } from './server.js'

const options = { tokenEndpoint: 'token', identEndpoint: 'ident', authSource: 'github' }

const redeem = (http, code) =>
  http
    .post('/token')
    .type('form')
    .send({ grant_type: 'authorization_code', client_id: 'app', code })

describe.each(versions)('Integreat %s', (version) => {
  let http, as, source, actions

  beforeEach(async () => {
    ;({ http, as, source, actions } = await serveIntegreat(version, options))
  })

  test('puts the sub on every action, and no ident without a token', async () => {
    await http.get('/entries/e1?include=tags').expect(200)
    expect(actions.splice(0).map(({ meta }) => meta.ident)).toEqual([undefined, undefined])
    await (await as('bob')).get('/entries/e1?include=tags').expect(200)
    expect(actions.map(({ meta }) => meta.ident)).toEqual([{ id: 'bob' }, { id: 'bob' }])
  })

  test('puts the sub under the jwtSub prop, and issues tokens to match', async () => {
    const { http, actions } = await serveIntegreat(version, { ...options, jwtSub: 'withToken' })
    const { body } = await redeem(http, 'code-1').expect(200)
    const ann = http.with({ authorization: `Bearer ${body.access_token}` })
    expect(ids((await ann.get('/notes').expect(200)).body)).toEqual(['n1'])
    expect(actions.at(-1).meta.ident).toEqual({ withToken: 'github|1' })
  })

  test('dispatches nothing for a bad token', async () => {
    await http.get('/entries').set('authorization', 'Bearer nonsense').expect(401)
    expect(actions).toEqual([])
  })

  test('leaves authorization to Integreat', async () => {
    const { headers } = await http.get('/users').expect(401)
    expect(headers['www-authenticate']).toMatch(/^Bearer/)
    await http.get('/users/ann').expect(401)
    await http.get('/users?filter[id]=ann,bob').expect(401)
    await http.get('/entries/e1/author').expect(401)
    const tag = resource('tag', 't4', { label: 'New' })
    await (await as('bob')).post('/tags', tag).expect(403)
    await (await as('bob')).delete('/tags/t1').expect(403)
    expect(source.tables.tag).toHaveLength(3)
    await (await as('ann')).post('/tags', tag).expect(201)
  })

  test('keeps the items of others from a caller', async () => {
    const bob = await as('bob')
    expect(ids((await bob.get('/notes').expect(200)).body)).toEqual(['n2'])
    expect(ids((await bob.get('/notes?filter[id]=n1,n2').expect(200)).body)).toEqual(['n2'])
    await bob.get('/notes/n1').expect(404)
    const takeOver = resource('note', 'n1', {}, { owner: linkage('user', 'bob') })
    await bob.patch('/notes/n1', takeOver).expect(404)
    expect(source.row('note', 'n1').owner).toBe('ann')
    await bob.patch('/notes/n2', resource('note', 'n2', { text: 'Edited' })).expect(200)
  })

  test('leaves out of an include what the caller may not read', async () => {
    const { body } = await http.get('/entries/e1?include=author,tags').expect(200)
    expect(includedKeys(body)).toEqual(['tag:t1', 'tag:t2'])
  })

  test('hides the tokens of idents, and lets nobody write them or roles', async () => {
    const bob = await as('bob')
    const { body } = await bob.get('/users/ann').expect(200)
    expect(body.data.attributes.roles).toEqual(['editor'])
    expect(body.data.attributes).not.toHaveProperty('tokens')
    await bob.patch('/users/bob', resource('user', 'bob', { roles: ['editor'] })).expect(403)
    await bob.patch('/users/ann', resource('user', 'ann', { tokens: ['github|2'] })).expect(403)
    await bob.patch('/users/bob', resource('user', 'bob', { name: 'Rob' })).expect(200)
    expect(source.row('user', 'bob')).toMatchObject({ name: 'Rob', tokens: ['github|2'] })
  })

  test('trades a code for a token, through the source that authSource names', async () => {
    const { body } = await redeem(http, 'code-1').expect(200)
    expect(decodeJwt(body.id_token)).toMatchObject({ sub: 'ann', aud: 'app' })
    const { source: in0, targetService: in1 } = actions[0].payload
    expect(in0 ?? in1).toBe('github')
    const ann = http.with({ authorization: `Bearer ${body.access_token}` })
    expect((await ann.get('/ident').expect(200)).body.data).toMatchObject({
      type: 'user',
      id: 'ann',
    })
  })

  test.each(['wrong', 'code-9'])('gives no token for the code %s', async (code) => {
    expect((await redeem(http, code).expect(400)).body.error).toBe('invalid_grant')
  })

  test('gives no token when the source of idents ignores the token', async () => {
    source.intercept = (_, { tokens }) => tokens && { status: 'ok', data: source.tables.user }
    await redeem(http, 'code-9').expect(400)
  })

  test('serves the ident endpoint to known idents only', async () => {
    await http.get('/ident').expect(401)
    await (await as('nobody')).get('/ident').expect(401)
    const { body } = await (await as('bob')).get('/ident').expect(200)
    expect(body.data.attributes.name).toBe('Bob')
  })

  test('shows an ident its own item, also where it may not GET it', async () => {
    const changes = { user: { access: { role: 'editor' } } }
    const bob = await (
      await serveIntegreat(version, options, { changes, completeIdent: true })
    ).as('bob')
    expect((await bob.get('/ident').expect(200)).body.data.attributes.name).toBe('Bob')
    await bob.get('/users/bob').expect(403)
  })
})

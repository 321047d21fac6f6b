import { inspect } from 'node:util'
import { decodeJwt, decodeProtectedHeader } from 'jose'
import { oidcSource } from 'jsonapi-routes'
import * as openid from 'openid-client'
import { afterEach, beforeAll, describe, expect, test } from 'vitest'
import { serve, stores } from '../support/index.js'
import { audience, client, redirectUri, startProvider } from './provider.js'
import { bearer, rsaPair, secret, sign } from './signing.js'

const datatypes = [
  { id: 'user', attributes: { name: 'string', tokens: 'string[]' } },
  { id: 'report', access: { role: 'admin' } },
]

let provider
beforeAll(async () => {
  provider = await startProvider()
})
afterEach(() => Object.assign(provider, { rewrite: undefined, down: false }))

async function setUp({ source = client, options, ...setup } = {}) {
  const http = await serve(
    datatypes,
    {
      secret,
      tokenEndpoint: 'token',
      identEndpoint: 'me',
      ident: { type: 'user', props: { tokens: 'tokens' } },
      authSource: oidcSource({ issuer: provider.issuer, ...source }),
      ...options,
    },
    setup,
  )
  await http.api.resources.create('user', { id: '1', name: 'Ann', tokens: ['ann'] })
  return { ...http, exchange: (form) => http.post('/token').type('form').send(form) }
}

describe('a code from a real provider', () => {
  test.each(stores)('becomes a token that reads the ident endpoint, on %s', async (store) => {
    const http = await setUp({ store })
    const form = await provider.signIn('ann', { nonce: 'n-1', state: 's-1' })
    const { body } = await http.exchange(form).expect(200)
    const me = await http.get('/me').set(bearer(body.access_token)).expect(200)
    expect(me.body.data).toMatchObject({ type: 'user', id: '1' })
    expect(me.body.data.attributes).toEqual({ name: 'Ann' })
    expect((await http.exchange(form).expect(400)).body.error).toBe('invalid_grant')
  })

  test('can sign a new user up, through a source that wraps oidcSource', async () => {
    const source = oidcSource({ issuer: provider.issuer, ...client })
    async function authSource(request) {
      const name = await source(request)
      if (!name) return null
      const { data } = await http.api.resources.list('user', { filter: { tokens: { has: name } } })
      if (data.length === 0) await http.api.resources.create('user', { tokens: [name] })
      return name
    }
    const http = await setUp({ options: { authSource, ident: { type: 'user' } } })
    await http.exchange(await provider.signIn('bob')).expect(200)
    await http.exchange(await provider.signIn('bob')).expect(200)
    expect((await http.api.resources.list('user')).data).toHaveLength(2)
  })

  test('works for a public client', async () => {
    const http = await setUp({ source: { clientId: 'spa' } })
    await http.exchange(await provider.signIn('ann', { client_id: 'spa' })).expect(200)
  })

  test('can be exchanged by openid-client, which checks our ID token', async () => {
    const issuer = 'https://api.example.com'
    const clients = [{ id: 'web', secret: 'web secret+1' }]
    const http = await setUp({ options: { jwt: { issuer, ...rsaPair() }, clients } })
    const server = { issuer, token_endpoint: `${http.origin}/token` }
    const config = new openid.Configuration(
      server,
      'web',
      {},
      openid.ClientSecretBasic('web secret+1'),
    )
    openid.allowInsecureRequests(config)
    const { code, code_verifier } = await provider.signIn('ann')
    const checks = { pkceCodeVerifier: code_verifier, idTokenExpected: true }
    const callback = new URL(`${redirectUri}?code=${code}`)
    const tokens = await openid.authorizationCodeGrant(config, callback, checks)
    expect(tokens.claims()).toMatchObject({ iss: issuer, sub: '1', aud: 'web' })
    await http.get('/me').set(bearer(tokens.access_token)).expect(200)
  })

  test.each([
    ['a wrong verifier', 'ann', { code_verifier: 'x'.repeat(43) }, 'invalid_grant'],
    ['no verifier', 'ann', { code_verifier: '' }, 'invalid_grant'],
    ['another redirect URI', 'ann', { redirect_uri: `${redirectUri}2` }, 'invalid_grant'],
    ['no redirect URI', 'ann', { redirect_uri: '' }, 'invalid_request'],
    ['a made-up code', 'ann', { code: 'made-up' }, 'invalid_grant'],
    ['a user whom the API does not know', 'bob', {}, 'invalid_grant'],
  ])('is refused with %s', async (_, login, change, error) => {
    const http = await setUp()
    const { body } = await http
      .exchange({ ...(await provider.signIn(login)), ...change })
      .expect(400)
    expect(body.error).toBe(error)
  })
})

describe('a fault at the provider', () => {
  const stranger = rsaPair().privateKey
  const resigned = (change) => (token) =>
    sign({ ...decodeJwt(token), ...change }, stranger, decodeProtectedHeader(token))

  test.each([
    ['is signed with another key', resigned({}), /signature/],
    ['is for another client', resigned({ aud: 'spa' }), /"aud"/],
    ['is from another issuer', resigned({ iss: 'https://other.example.com' }), /"iss"/],
    ['has expired', resigned({ exp: 1 }), /"exp"/],
    ['is missing', () => undefined, /id_token/],
  ])('an ID token that %s signs nobody in, and is not logged', async (_, change, reason) => {
    const http = await setUp({ expectFaults: true })
    const form = await provider.signIn('ann')
    const hidden = [form.code, form.code_verifier, client.clientSecret]
    provider.rewrite = async (body) => {
      hidden.push(body.access_token, body.id_token.split('.')[0])
      return { ...body, id_token: await change(body.id_token) }
    }
    const { body, text } = await http.exchange(form).expect(500)
    expect(body.error).toBe('server_error')
    expect(http.faults[0].message).toMatch(reason)
    for (const each of hidden) expect(text + inspect(http.faults, { depth: 9 })).not.toContain(each)
  })

  test('a wrong client secret is our fault, not the caller’s', async () => {
    const source = { ...client, clientSecret: 'not the secret' }
    const http = await setUp({ source, expectFaults: true })
    await http.exchange(await provider.signIn('ann')).expect(500)
    expect(http.faults[0].message).toMatch(/clientSecret|invalid_client/)
    expect(inspect(http.faults, { depth: 9 })).not.toContain('not the secret')
  })

  test('an outage is 503, and the same code works afterwards', async () => {
    const http = await setUp({ expectFaults: true })
    const form = await provider.signIn('ann')
    provider.down = true
    expect((await http.exchange(form).expect(503)).body.error).toBe('temporarily_unavailable')
    provider.down = false
    await http.exchange(form).expect(200)
  })
})

test("the provider's own JWT access tokens are accepted through its key set", async () => {
  const { issuer } = provider
  const jwt = { issuer, audience, jwksUri: `${issuer}/jwks`, rolesClaim: 'groups' }
  const http = await serve(datatypes, { jwt, identEndpoint: 'me' })
  async function tokensFor(resource) {
    const form = await provider.signIn('ann', { client_id: 'spa', scope: 'openid api', resource })
    const body = new URLSearchParams({ ...form, client_id: 'spa' })
    return (await fetch(`${issuer}/token`, { method: 'POST', body })).json()
  }

  const ours = await tokensFor(audience)
  expect((await http.get('/me').set(bearer(ours.access_token)).expect(200)).body.data.id).toBe(
    'ann',
  )
  await http.get('/reports').set(bearer(ours.access_token)).expect(200)
  await http.get('/me').set(bearer(ours.id_token)).expect(401)
  const theirs = await tokensFor('https://other.example.com')
  const { body } = await http.get('/me').set(bearer(theirs.access_token)).expect(401)
  expect(body.errors[0].detail).toMatch(/audience/)
})

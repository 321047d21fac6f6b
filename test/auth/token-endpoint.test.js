import { inspect } from 'node:util'
import { decodeJwt, decodeProtectedHeader } from 'jose'
import { ApiError, jsonapi } from 'jsonapi-routes'
import { beforeAll, describe, expect, test } from 'vitest'
import { pairs, serve, stores } from '../support/index.js'
import { bearer, ecPair, jwk, secret } from './signing.js'

const datatypes = [
  { id: 'user', attributes: { email: 'string', badge: 'integer', tokens: 'string[]' } },
]
const code = 'code-of-ann-0123'
const grant = { grant_type: 'authorization_code', code }
const options = {
  secret,
  tokenEndpoint: 'token',
  identEndpoint: '/me',
  authSource: (request) => (request.code === code ? 'github|ann' : null),
}
const ident = { type: 'user', props: { tokens: 'tokens' } }
const ann = { id: 'ann', email: 'ann@example.com', badge: 7, tokens: ['x', 'github|ann'] }

const post = (http, form) => http.post('/token').type('form').send(form)

async function expectRefusal(request, status, error) {
  const { body, headers } = await request.expect(status)
  expect(body).toEqual({ error, error_description: expect.stringMatching(/^[ !#-[\]-~]+$/) })
  expect(headers).toMatchObject({ 'cache-control': 'no-store', pragma: 'no-cache' })
  return { ...body, headers }
}

describe.each(pairs)('through $adapter on $store', (pair) => {
  test('a code in a form or in JSON becomes a token that reads the ident', async () => {
    const http = await serve(datatypes, { ...options, ident }, pair)
    await http.api.resources.create('user', ann)
    for (const type of ['form', 'json']) {
      const { body, headers } = await http.post('/token').type(type).send(grant).expect(200)
      expect(headers).toMatchObject({ 'cache-control': 'no-store', pragma: 'no-cache' })
      expect(headers['content-type']).toMatch(/^application\/json/)
      expect(body).toEqual({
        access_token: expect.any(String),
        id_token: expect.any(String),
        token_type: 'Bearer',
        expires_in: 3600,
      })
      const me = await http.get('/me').set(bearer(body.access_token)).expect(200)
      expect(me.body.data).toMatchObject({ type: 'user', id: 'ann' })
    }
    await expectRefusal(http.post('/token').type('json').send('{"code":'), 400, 'invalid_request')
    expect((await http.get('/token').expect(405)).headers.allow).toContain('POST')
  })
})

describe.each(stores)('idents on %s', (store) => {
  test.each([
    ['id', 'ann'],
    ['email', 'ann@example.com'],
    ['badge', '7'],
    ['tokens', 'github|ann'],
  ])('under jwtSub "%s" the API accepts its own token', async (jwtSub, sub) => {
    const http = await serve(datatypes, { ...options, ident, jwtSub }, { store })
    await http.api.resources.create('user', ann)
    const { body } = await post(http, grant).expect(200)
    expect(decodeJwt(body.access_token).sub).toBe(sub)
    expect((await http.get('/me').set(bearer(body.access_token))).body.data.id).toBe('ann')
  })

  test('no token is issued that would name nobody, or two', async () => {
    const http = await serve(datatypes, { ...options, ident, jwtSub: 'email' }, { store })
    const { resources } = http.api
    await resources.create('user', { id: 'near', tokens: ['github|anne', 'GITHUB|ANN'] })
    await expectRefusal(post(http, grant), 400, 'invalid_grant')
    await resources.create('user', { ...ann, email: null })
    await expectRefusal(post(http, grant), 400, 'invalid_grant')
    await resources.update('user', 'ann', { email: ann.email })
    await post(http, grant).expect(200)
    await resources.update('user', 'near', { email: ann.email })
    await expectRefusal(post(http, grant), 400, 'invalid_grant')
    await resources.update('user', 'near', { email: 'other', tokens: ['github|ann'] })
    await expectRefusal(post(http, grant), 400, 'invalid_grant')
  })
})

describe('the tokens', () => {
  test('are addressed to the API and to the client, and last as long as is set', async () => {
    const jwt = { issuer: 'https://api.example.com', audience: 'api', expiresIn: '15m' }
    const http = await serve(datatypes, { ...options, jwt })
    const { body } = await post(http, { ...grant, client_id: 'web' }).expect(200)
    const access = decodeJwt(body.access_token)
    const common = { iss: jwt.issuer, sub: 'github|ann', iat: access.iat, exp: access.iat + 900 }
    expect(body.expires_in).toBe(900)
    expect(access).toMatchObject({ ...common, aud: 'api', client_id: 'web' })
    expect(decodeJwt(body.id_token)).toEqual({ ...common, aud: 'web' })
    await http.get('/me').set(bearer(body.access_token)).expect(200)
    await http.get('/me').set(bearer(body.id_token)).expect(401)
  })

  test('are signed with the private key when there is one', async () => {
    const { publicKey, privateKey } = ecPair()
    const jwt = { privateKey: jwk(privateKey, { kid: '2025' }) }
    const { body } = await post(await serve(datatypes, { ...options, jwt }), grant).expect(200)
    expect(decodeProtectedHeader(body.access_token)).toMatchObject({ alg: 'ES256', kid: '2025' })
    const other = await serve(datatypes, { jwt: { publicKey } })
    await other.get('/users').set(bearer(body.access_token)).expect(200)
  })
})

describe('a request', () => {
  const seen = []
  let http
  beforeAll(async () => {
    const authSource = (request) => seen.push(request) && options.authSource(request)
    http = await serve(datatypes, { ...options, authSource, limits: { bodyBytes: 500 } })
  })

  test('is handed to authSource', async () => {
    const more = { client_id: 'web', redirect_uri: 'app://å?a=1&b', code_verifier: 'v+ v', x: '1' }
    await post(http, { ...grant, ...more }).expect(200)
    const expected = { code, clientId: 'web', redirectUri: 'app://å?a=1&b', codeVerifier: 'v+ v' }
    expect(seen.at(-1)).toEqual(expected)
  })

  test('may be JSON labelled as a form, or have a byte-order mark', async () => {
    await post(http, JSON.stringify(grant)).expect(200)
    await http
      .post('/token')
      .type('json')
      .send(`\uFEFF${JSON.stringify(grant)}`)
      .expect(200)
  })

  test('with a bad bearer token is refused as on any route, before the code is spent', async () => {
    const before = seen.length
    await post(http, grant).set(bearer('stale')).expect(401)
    expect(seen).toHaveLength(before)
  })

  test.each([
    ['form', '', 'invalid_request', /grant_type/],
    ['form', { code }, 'invalid_request', /grant_type/],
    ['form', { ...grant, code: '' }, 'invalid_request', /'code' is missing/],
    ['form', `grant_type=authorization_code&code=${code}&code=b`, 'invalid_request', /once/],
    ['form', { grant_type: 'password', code }, 'unsupported_grant_type', /authorization_code/],
    ['form', { ...grant, code: 'another-code' }, 'invalid_grant', /code/],
    ['json', { ...grant, code: { ne: '' } }, 'invalid_request', /as a string/],
    ['json', '[]', 'invalid_request', /JSON object/],
    ['json', `{"code":"${code}"`, 'invalid_request', /not valid JSON/],
    ['text', `code=${code}`, 'invalid_request', /x-www-form-urlencoded/],
  ])('as %s, %j is %s', async (type, body, error, description) => {
    const refusal = await expectRefusal(http.post('/token').type(type).send(body), 400, error)
    expect(refusal.error_description).toMatch(description)
    expect(refusal.error_description).not.toContain(code)
  })

  test('that is too large is 413', async () => {
    const { text } = await post(http, { ...grant, code: 'c'.repeat(500) }).expect(413)
    expect(text).toContain('bodyBytes')
  })
})

describe('with a list of clients', () => {
  const password = 'p@ss word+100%:'
  const redirect_uri = 'https://app.example.com/back'
  const clients = [
    'cli',
    { id: 'server', secret: password },
    { id: 'web', redirectUris: [redirect_uri] },
  ]
  let http
  let exchanges = 0
  beforeAll(async () => {
    http = await serve(datatypes, { ...options, clients, authSource: () => `${++exchanges}` })
  })

  test('each gets in with what it must prove', async () => {
    await post(http, { ...grant, client_id: 'cli' }).expect(200)
    await post(http, { ...grant, client_id: 'web', redirect_uri }).expect(200)
    await post(http, { ...grant, client_id: 'server', client_secret: password }).expect(200)
    await post(http, grant).auth('server', password).expect(200)
    await post(http, grant).auth('server', encodeURIComponent(password)).expect(200)
  })

  test('the rest are refused before the code is spent', async () => {
    const before = exchanges
    for (const request of [
      post(http, grant),
      post(http, { ...grant, client_id: 'constructor' }),
      post(http, { ...grant, client_id: 'server' }),
      post(http, { ...grant, client_id: 'server', client_secret: 'wrong' }),
      post(http, grant).auth('server', 'wrong'),
      post(http, grant).set('authorization', 'Basic !'),
    ]) {
      const { headers } = await expectRefusal(request, 401, 'invalid_client')
      expect(headers['www-authenticate']).toMatch(/^Basic /)
    }
    const web = { ...grant, client_id: 'web' }
    await expectRefusal(post(http, web).auth('server', password), 400, 'invalid_request')
    await expectRefusal(post(http, web), 400, 'invalid_request')
    await expectRefusal(
      post(http, { ...web, redirect_uri: `${redirect_uri}/x` }),
      400,
      'invalid_grant',
    )
    expect(exchanges).toBe(before)
  })
})

describe('a failing authSource', () => {
  const failing = (error) => ({ ...options, authSource: () => Promise.reject(error) })

  test('is a server_error that reveals nothing, and onError gets the error', async () => {
    const error = new Error('The directory is down.')
    const http = await serve(datatypes, failing(error), { expectFaults: true })
    const refusal = await expectRefusal(post(http, grant), 500, 'server_error')
    expect(refusal.error_description).not.toContain('directory')
    expect(http.faults[0]).toBe(error)
  })

  test('never gets the code, the verifier or the secret into the log', async () => {
    const form = { ...grant, code_verifier: 'verifier/0123456', client_secret: 'client-secret-01' }
    const config = { data: String(new URLSearchParams(form)) }
    const error = Object.assign(new Error(`No luck with ${code}`), { config })
    const logged = []
    const http = await serve(datatypes, {
      ...failing(error),
      onError: (...all) => logged.push(all),
    })
    await http.post(`/token?code=${code}`).type('form').send(form).expect(500)
    const log = inspect(logged, { depth: 9 })
    expect(log).toContain('No luck with [redacted]')
    expect(log).not.toMatch(/code-of-ann|0123456|client-secret-01/)
  })

  test('may refuse in its own words, with an ApiError', async () => {
    const http = await serve(datatypes, failing(new ApiError(403, `"Åsa" is banned: ${code}`)))
    const refusal = await expectRefusal(post(http, grant), 400, 'invalid_grant')
    expect(refusal.error_description).toBe("'?sa' is banned: [redacted]")
  })

  test('that returns an object signs nobody in', async () => {
    const authSource = () => ({ error: 'bad code' })
    const http = await serve(datatypes, { ...options, authSource }, { expectFaults: true })
    await expectRefusal(post(http, grant), 500, 'server_error')
    expect(http.faults[0].message).toMatch(/must return a string or null/)
  })
})

test.each([
  [{}, /authSource/],
  [{ authSource: options.authSource }, /secret/],
])('an endpoint that lacks an option starts, and names it when called', async (more, missing) => {
  const faults = []
  const onError = (error) => faults.push(error)
  const routes = jsonapi(datatypes, { tokenEndpoint: 'auth', onError, ...more })
  const { handler } = routes.find(({ path }) => path === '/auth')
  const { statusCode, body } = await handler({ method: 'POST', path: '/auth', body: grant })
  expect([statusCode, body.error]).toEqual([500, 'server_error'])
  expect(body.error_description).toMatch(missing)
  expect(faults[0].message).toMatch(missing)
})

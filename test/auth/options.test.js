import { jsonapi, oidcSource } from 'jsonapi-routes'
import { afterEach, expect, test, vi } from 'vitest'
import { ecPair, pem, rsaPair, secret } from './signing.js'

const datatypes = [{ id: 'note' }]
const { publicKey, privateKey } = ecPair()
const jwksUri = 'https://id.example.com/jwks'
const endpoint = { secret, tokenEndpoint: 'token' }

afterEach(() => vi.restoreAllMocks())

test.each([
  ['an undefined secret', { secret: undefined }, /"secret".*environment variable/],
  ['an empty secret', { secret: '' }, /"secret"/],
  ['a null secret', { secret: null }, /"secret"/],
  ['a numeric secret', { secret: 12345 }, /"secret"/],
  ['a public key as the secret', { secret: pem(publicKey) }, /PEM key/],
  ['an undefined jwt', { jwt: undefined }, /"jwt": is empty/],
  ['no key', { jwt: { jwksUri: undefined } }, /has no key/],
  ['an undefined audience', { secret, jwt: { audience: undefined } }, /"audience" is undefined/],
  ['an undefined issuer', { secret, jwt: { issuer: undefined } }, /"issuer" is undefined/],
  ['an undefined host', { secret, host: undefined }, /"host" is undefined/],
  ['a misspelt key', { secret, jwt: { audiance: 'api' } }, /"audiance".*"audience"/],
  ['two issuers', { secret, host: 'a', jwt: { issuer: 'b' } }, /differ/],
  ['the algorithm none', { secret, jwt: { algorithms: ['none'] } }, /"none" fits none/],
  ['no algorithms', { secret, jwt: { algorithms: [] } }, /"algorithms" is empty/],
  ['HS256 with a public key', { jwt: { publicKey, algorithms: ['HS256'] } }, /"HS256" fits none/],
  ['text that is no key', { jwt: { publicKey: 'keys/public.pem' } }, /must be a public key/],
  ['a public key as the private', { jwt: { privateKey: publicKey } }, /must be a private key/],
  ['halves of two pairs', { jwt: { privateKey, publicKey: ecPair().publicKey } }, /not a pair/],
  ['a small RSA key', { jwt: rsaPair(1024) }, /2048/],
  ['a key set that is no URL', { jwt: { jwksUri: 'id.example.com' } }, /https URL/],
  ['an odd lifetime', { secret, jwt: { expiresIn: '15 ms' } }, /"expiresIn"/],
  ['a negative lifetime', { secret, jwt: { expiresIn: -1 } }, /"expiresIn"/],
  ['undefined clients', { ...endpoint, clients: undefined }, /"clients"/],
  ['a client twice', { ...endpoint, clients: ['web', { id: 'web' }] }, /listed twice/],
  ['a client with no id', { ...endpoint, clients: [{ secret }] }, /needs an "id"/],
  [
    'an unset client secret',
    { ...endpoint, clients: [{ id: 'a', secret: undefined }] },
    /"secret"/,
  ],
])('%s is a mistake at start-up', (_, options, message) => {
  expect(() => jsonapi(datatypes, options)).toThrow(message)
  expect(() => jsonapi(datatypes, options)).not.toThrow(secret)
})

test.each([
  [{ secret: 'hunter2' }, [/shorter than 32 bytes/]],
  [{ jwt: { jwksUri } }, [/no "audience"/]],
  [{ jwt: { jwksUri: 'http://id.example.com/jwks', audience: 'api' } }, [/plain http/]],
  [{ secret }, []],
  [{ secret: new Uint8Array(32), jwt: { jwksUri, audience: 'api' } }, []],
])('%j warns of %s', (options, warnings) => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {})
  jsonapi(datatypes, options)
  const messages = warn.mock.calls.map(([message]) => message)
  expect(messages).toEqual(warnings.map((warning) => expect.stringMatching(warning)))
  expect(messages.join()).not.toContain('hunter2')
})

test.each([
  [{ clientId: 'a' }, /"issuer" is missing/],
  [{ issuer: 'https://id.example.com', clientId: undefined }, /"clientId" is missing/],
  [{ issuer: 'id.example.com', clientId: 'a' }, /https URL/],
  [{ issuer: 'https://id.example.com', clientID: 'a' }, /"clientID".*"clientId"/],
])('oidcSource(%j) is a mistake', (options, message) => {
  expect(() => oidcSource(options)).toThrow(message)
})

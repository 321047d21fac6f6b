import { createPublicKey, type KeyObject } from 'node:crypto'
import { checkShape, expectations as is, hint, mistake } from '../../errors/mistake.js'
import type { AuthOptions, JwtOptions } from '../../options/auth-options.js'
import { isPlainObject } from '../../plain-object.js'
import { algorithmsOf, publicAlgorithms, readKey, readSecret, secretAlgorithms } from './keys.js'
import { readLifetime } from './lifetime.js'
import { providerUrl } from './provider-url.js'
import { warn } from './warn.js'

interface Keys {
  secret?: KeyObject
  publicKey?: KeyObject
  privateKey?: KeyObject
  jwksUri?: URL
}

export interface Settings extends Keys {
  algorithms: string[]
  signer?: { key: KeyObject; alg: string; kid?: string }
  issuer?: string
  audience?: string[]
  lifetime: number
  rolesClaim: string
}

const place = 'Option "jwt"'

export function resolveSettings(options: AuthOptions): Settings | undefined {
  if (!('secret' in options) && !('jwt' in options)) return undefined
  const secret = 'secret' in options ? readSecret(options.secret) : undefined
  const jwt = checkJwt(options.jwt ?? (secret && {}))
  const keys = { secret, ...readKeyPair(jwt), jwksUri: readJwksUri(jwt) }
  const algorithms = pinAlgorithms(keys, jwt.algorithms)
  return {
    ...keys,
    algorithms,
    signer: chooseSigner(keys, algorithms, jwt),
    issuer: readIssuer(options, jwt),
    audience: jwt.audience === undefined ? undefined : [jwt.audience].flat(),
    lifetime: readLifetime(jwt.expiresIn),
    rolesClaim: jwt.rolesClaim ?? 'roles',
  }
}

function checkJwt(jwt: JwtOptions | undefined): JwtOptions {
  if (!jwt) throw mistake(place, 'is empty. Give it a key, or leave it out.')
  checkShape(place, jwt, {
    issuer: is.text,
    audience: is.textOrTexts,
    jwksUri: is.text,
    publicKey: is.anything,
    privateKey: is.anything,
    algorithms: is.texts,
    expiresIn: is.anything,
    rolesClaim: is.text,
  })
  // A missing environment variable must not switch a check off.
  for (const name of ['issuer', 'audience'] as const) {
    if (name in jwt && jwt[name] === undefined)
      throw mistake(place, `"${name}" is undefined. Give it a value, or leave it out.`)
  }
  return jwt
}

function readIssuer(options: AuthOptions, { issuer }: JwtOptions): string | undefined {
  const { host } = options
  if ('host' in options && host === undefined && issuer === undefined)
    throw mistake('Options', '"host" is undefined. Give it a value, or leave it out.')
  checkShape('Options', { host }, { host: is.text })
  if (host && issuer && host !== issuer)
    throw mistake('Option "host"', 'is another name for "jwt.issuer", and the two differ.')
  return issuer ?? host
}

function readKeyPair(jwt: JwtOptions): Keys {
  const publicKey = jwt.publicKey === undefined ? undefined : readKey('publicKey', jwt.publicKey)
  if (jwt.privateKey === undefined) return { publicKey }
  const privateKey = readKey('privateKey', jwt.privateKey)
  const derived = createPublicKey(privateKey)
  const bytes = (key: KeyObject): Buffer => key.export({ type: 'spki', format: 'der' })
  if (publicKey && !bytes(publicKey).equals(bytes(derived)))
    throw mistake(place, '"publicKey" and "privateKey" are not a pair.')
  return { publicKey: derived, privateKey }
}

function readJwksUri({ jwksUri, audience }: JwtOptions): URL | undefined {
  if (jwksUri === undefined) return undefined
  const url = providerUrl('Option "jwt.jwksUri"', jwksUri)
  if (audience === undefined)
    warn(`${place} has no "audience", so tokens that the provider made for others are accepted.`)
  return url
}

function pinAlgorithms({ secret, publicKey, jwksUri }: Keys, given?: readonly string[]): string[] {
  if (!secret && !publicKey && !jwksUri)
    throw mistake(place, 'has no key. Give "jwksUri", "publicKey" or "privateKey", or a "secret".')
  const asymmetric = jwksUri ? publicAlgorithms : publicKey ? algorithmsOf(publicKey) : []
  if (!given) return [...(secret ? ['HS256'] : []), ...asymmetric]
  if (given.length === 0) throw mistake(place, '"algorithms" is empty.')
  const usable = [...(secret ? secretAlgorithms : []), ...asymmetric]
  const odd = given.find((name) => !usable.includes(name))
  if (odd) throw mistake(place, `the algorithm "${odd}" fits none of the keys.${hint(odd, usable)}`)
  return [...given]
}

function chooseSigner(keys: Keys, algorithms: string[], jwt: JwtOptions): Settings['signer'] {
  const key = keys.privateKey ?? keys.secret
  if (!key) return undefined
  const fitting = keys.privateKey ? algorithmsOf(key) : secretAlgorithms
  const alg = algorithms.find((name) => fitting.includes(name))
  if (!alg) {
    const name = keys.privateKey ? 'privateKey' : 'secret'
    throw mistake(place, `"algorithms" has none that fits "${name}". Add "${fitting[0]}".`)
  }
  const kid = isPlainObject(jwt.privateKey) ? jwt.privateKey.kid : undefined
  return { key, alg, ...(typeof kid === 'string' && { kid }) }
}

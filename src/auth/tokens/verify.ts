import type { KeyObject } from 'node:crypto'
import { decodeProtectedHeader, errors, jwtVerify, type CryptoKey, type JWTPayload } from 'jose'
import { LRUCache } from 'lru-cache'
import type { Claims } from '../ident.js'
import { invalidToken, refuseToken } from './bearer.js'
import { KeySet } from './key-set.js'
import { algorithmsOf, secretAlgorithms } from './keys.js'
import type { Settings } from './settings.js'

interface Verified {
  claims: Claims
  /** The version of the key set that vouched for it, unless a configured key did. */
  version?: number
}

export interface Verifier {
  /** The claims verified under this name, while they would still pass. */
  recall(name: string): Claims | undefined
  verify(token: string, name: string): Promise<Claims>
}

export function createVerifier(settings: Settings): Verifier {
  const { secret, publicKey, algorithms, issuer, audience } = settings
  const keySet = settings.jwksUri && new KeySet(settings.jwksUri)
  const cache = new LRUCache<string, Verified>({
    max: 10_000,
    maxSize: 8 * 1024 * 1024,
    sizeCalculation: (_, name) => name.length,
  })

  async function tryKeys(
    token: string,
    keys: (KeyObject | CryptoKey)[],
  ): Promise<Claims | undefined> {
    for (const key of keys) {
      try {
        return toClaims((await jwtVerify(token, key, { algorithms, issuer, audience })).payload)
      } catch (error) {
        if (!(error instanceof errors.JWSSignatureVerificationFailed)) throw error
      }
    }
    return undefined
  }

  async function tryKeySet(token: string, set: KeySet, load: boolean): Promise<Verified> {
    if (load) await set.load()
    const version = set.version ?? 0
    const header = decodeProtectedHeader(token)
    const keys = await set.matching(header)
    const claims = await tryKeys(token, keys)
    if (claims) return { claims, version }
    const mayBeNew = keys.length === 0 || header.kid === undefined
    if (mayBeNew && !load) return tryKeySet(token, set, true)
    throw new errors.JWSSignatureVerificationFailed()
  }

  // The algorithm picks the kind of key, so a public key is never used as a secret.
  async function check(token: string): Promise<Verified> {
    const { alg = '' } = decodeProtectedHeader(token)
    if (!algorithms.includes(alg)) throw new errors.JOSEAlgNotAllowed()
    const symmetric = secretAlgorithms.includes(alg)
    const key = symmetric ? secret : publicKey && algorithmsOf(publicKey).includes(alg) && publicKey
    const claims = await tryKeys(token, key ? [key] : [])
    if (claims) return { claims }
    if (symmetric || !keySet) throw new errors.JWSSignatureVerificationFailed()
    return tryKeySet(token, keySet, keySet.version === undefined)
  }

  return {
    recall(name) {
      const known = cache.get(name)
      if (!known || (known.version !== undefined && known.version !== keySet?.version)) return
      const { exp = Infinity, nbf = 0 } = known.claims as JWTPayload
      const now = Date.now() / 1000
      return nbf <= now && now < exp ? known.claims : undefined
    },
    async verify(token, name) {
      try {
        const verified = await check(token)
        cache.set(name, verified)
        return verified.claims
      } catch (error) {
        cache.delete(name)
        throw refuseToken(error)
      }
    },
  }
}

function toClaims(payload: Record<string, unknown>): Claims {
  // Applications with integer keys commonly sign the id as a number.
  const sub = Number.isSafeInteger(payload.sub) ? String(payload.sub) : payload.sub
  if (typeof sub !== 'string' || sub === '')
    throw invalidToken('The token has no "sub" claim to say whose it is.')
  return freeze({ ...payload, sub })
}

/** Cached claims are shared between requests, so one request's hook must not change them. */
function freeze<T>(value: T): T {
  if (typeof value === 'object' && value !== null) Object.values(value).forEach(freeze)
  return Object.freeze(value)
}

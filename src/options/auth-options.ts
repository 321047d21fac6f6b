import type { JsonWebKey, KeyObject, webcrypto } from 'node:crypto'

/** PEM text, a JWK, or a key object. */
export type KeyInput = string | Uint8Array | JsonWebKey | KeyObject | webcrypto.CryptoKey

export interface JwtOptions {
  issuer?: string
  audience?: string | readonly string[]
  jwksUri?: string
  publicKey?: KeyInput
  privateKey?: KeyInput
  algorithms?: readonly string[]
  /** How long issued tokens last: seconds, or a span such as `'15m'`. */
  expiresIn?: number | string
  rolesClaim?: string
}

export interface AuthRequest {
  code: string
  clientId?: string
  redirectUri?: string
  codeVerifier?: string
}

/** Turns an authorization code into the token that names an ident, or null if it is no good. */
export type AuthSource = (
  request: AuthRequest,
) => Promise<string | null | undefined> | string | null | undefined

/** A client of the token endpoint: its id alone, or with what it must prove. */
export type TokenClient = string | { id: string; secret?: string; redirectUris?: readonly string[] }

export interface AuthOptions {
  /** The HS256 key for checking and issuing tokens. */
  secret?: string | Uint8Array
  jwt?: JwtOptions
  /** Another name for `jwt.issuer`. */
  host?: string
  /** The datatype whose records are the idents. */
  ident?: { type: string; props?: { roles?: string; tokens?: string } }
  /** The ident prop that a token's `sub` is matched against. */
  jwtSub?: string
  /** A function, or with Integreat the name of a source. */
  authSource?: AuthSource | string
  /** The clients that may use the token endpoint. Any may when this is left out. */
  clients?: readonly TokenClient[]
}

import { randomUUID } from 'node:crypto'
import { SignJWT, type JWTPayload } from 'jose'
import type { Subject } from '../ident.js'
import type { Settings } from './settings.js'

export interface Grant {
  clientId?: string
  /** What to name as the issuer when `jwt.issuer` is not set. */
  issuer?: string
}

export interface IssuedTokens {
  accessToken: string
  idToken: string
  expiresIn: number
}

/** The access token is addressed to this API, and the ID token to the client. */
export async function issueTokens(
  { signer, issuer, audience, lifetime, rolesClaim }: Settings,
  { sub, roles }: Subject,
  grant: Grant,
): Promise<IssuedTokens> {
  if (!signer) throw new Error('Issuing tokens needs the option "secret" or "jwt.privateKey".')
  const { key, ...header } = signer
  const iat = Math.floor(Date.now() / 1000)
  const common = {
    ...(roles?.length && { [rolesClaim]: roles }),
    iss: issuer ?? grant.issuer,
    sub,
    iat,
    exp: iat + lifetime,
  }
  const sign = (claims: JWTPayload): Promise<string> =>
    new SignJWT({ ...common, ...claims }).setProtectedHeader({ ...header, typ: 'JWT' }).sign(key)
  const aud = audience?.[0]
  return {
    accessToken: await sign({ aud, client_id: grant.clientId, jti: randomUUID() }),
    idToken: await sign({ aud: grant.clientId ?? aud }),
    expiresIn: lifetime,
  }
}

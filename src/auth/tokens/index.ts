import type { AuthOptions } from '../../options/auth-options.js'
import type { Claims, Subject } from '../ident.js'
import { bearerToken } from './bearer.js'
import { issueTokens, type Grant, type IssuedTokens } from './issue.js'
import { readRoles } from './roles.js'
import { resolveSettings } from './settings.js'
import { createVerifier } from './verify.js'

export interface Tokens {
  /** Rejects with a 401, or with a 503 when the key set cannot be reached. */
  verify(authorizationHeader: string): Promise<Claims>
  rolesOf(claims: Claims): string[]
  readonly canIssue: boolean
  issue(subject: Subject, grant: Grant): Promise<IssuedTokens>
}

/** Checks and issues bearer tokens. There are none when neither `secret` nor `jwt` is set. */
export function createTokens(options: AuthOptions): Tokens | undefined {
  const settings = resolveSettings(options)
  if (!settings) return undefined
  const verifier = createVerifier(settings)
  return {
    verify: async (header) =>
      verifier.recall(header) ?? verifier.verify(bearerToken(header), header),
    rolesOf: (claims) => readRoles(claims, settings.rolesClaim),
    canIssue: settings.signer !== undefined,
    issue: (subject, grant) => issueTokens(settings, subject, grant),
  }
}

import { decodeJwt } from 'jose'
import * as oauth from 'oauth4webapi'
import { ApiError } from '../errors/api-error.js'
import { checkShape, expectations as is, mistake } from '../errors/mistake.js'
import { refusal, unavailable } from '../errors/refusal.js'
import type { AuthRequest, AuthSource } from '../options/auth-options.js'
import { providerUrl } from './tokens/provider-url.js'

export interface OidcSourceOptions {
  /** The provider's issuer URL, below which it publishes `.well-known/openid-configuration`. */
  issuer: string
  /** The id that the provider knows this application by. */
  clientId: string
  /** Left out for a public client. */
  clientSecret?: string
}

const keepMs = 60 * 60_000
const timeoutMs = 10_000

/**
 * An `authSource` that redeems the code at an OpenID Connect provider, verifies the ID token that
 * comes back, and gives its `sub`.
 *
 * @example
 * jsonapi(datatypes, {
 *   secret: process.env.JWT_SECRET,
 *   tokenEndpoint: 'token',
 *   authSource: oidcSource({ issuer: 'https://id.example.com', clientId: 'blog', clientSecret }),
 * })
 */
export function oidcSource(options: OidcSourceOptions): AuthSource {
  checkShape('oidcSource', options, { issuer: is.text, clientId: is.text, clientSecret: is.text })
  for (const name of ['issuer', 'clientId'] as const)
    if (options[name] === undefined) throw mistake('oidcSource', `"${name}" is missing.`)
  const issuer = providerUrl('The "issuer" of oidcSource', options.issuer)
  const http = {
    [oauth.allowInsecureRequests]: issuer.protocol === 'http:',
    [oauth.customFetch]: reach,
  }
  let known: { server: oauth.AuthorizationServer; at: number } | undefined

  async function discover(): Promise<oauth.AuthorizationServer> {
    if (known && Date.now() - known.at < keepMs) return known.server
    const response = await oauth.discoveryRequest(issuer, http)
    known = { server: await oauth.processDiscoveryResponse(issuer, response), at: Date.now() }
    return known.server
  }

  return async (request) => {
    if (!request.redirectUri) throw refusal('invalid-parameter', '"redirect_uri" is missing.')
    try {
      return await redeem(await discover(), options, request, http)
    } catch (error) {
      if (error instanceof oauth.ResponseBodyError && callersFaults.includes(error.error))
        return null
      throw error instanceof ApiError ? error : providerFault(error)
    }
  }
}

const callersFaults = ['invalid_grant', 'invalid_request']

async function redeem(
  server: oauth.AuthorizationServer,
  { clientId, clientSecret }: OidcSourceOptions,
  { code, redirectUri, codeVerifier }: AuthRequest,
  http: oauth.ValidateSignatureOptions & oauth.TokenEndpointRequestOptions,
): Promise<string> {
  const client = { client_id: clientId }
  // The redirect went to the caller, so `state`, `iss` and `nonce` were the caller's to check.
  const callback = new URLSearchParams({ code, iss: server.issuer })
  const response = await oauth.authorizationCodeGrantRequest(
    server,
    client,
    clientAuth(server, clientSecret),
    oauth.validateAuthResponse(server, client, callback),
    redirectUri!,
    codeVerifier ?? oauth.nopkce,
    http,
  )
  const checks = { requireIdToken: true, expectedNonce: await nonceOf(response) }
  const result = await oauth.processAuthorizationCodeResponse(server, client, response, checks)
  // The library keeps keys by server object and is slow to reload them; a copy sees a new key.
  await oauth.validateApplicationLevelSignature({ ...server }, response, http)
  return oauth.getValidatedIdTokenClaims(result)!.sub
}

function clientAuth(server: oauth.AuthorizationServer, secret?: string): oauth.ClientAuth {
  if (secret === undefined) return oauth.None()
  const basic = server.token_endpoint_auth_methods_supported?.includes('client_secret_basic')
  return basic === false ? oauth.ClientSecretPost(secret) : oauth.ClientSecretBasic(secret)
}

async function nonceOf(response: Response): Promise<string | undefined> {
  try {
    const body = (await response.clone().json()) as { id_token: string }
    return decodeJwt<{ nonce?: string }>(body.id_token).nonce
  } catch {
    return undefined
  }
}

async function reach(url: string, init: object): Promise<Response> {
  const detail = `The identity provider at ${new URL(url).origin} is not answering.`
  const signal = AbortSignal.timeout(timeoutMs)
  const response = await fetch(url, { ...init, signal }).catch((cause: unknown) => {
    throw unavailable(detail, cause)
  })
  if (response.status < 500 && response.status !== 429) return response
  await response.body?.cancel()
  throw unavailable(detail, new Error(`It answered with status ${response.status}.`))
}

/** The library's errors hold the provider's whole answer, tokens included, so only words go on. */
function providerFault(error: unknown): Error {
  const reason =
    error instanceof oauth.ResponseBodyError
      ? `it answered "${error.error}"`
      : error instanceof oauth.WWWAuthenticateChallengeError
        ? 'it refused "clientId" or "clientSecret"'
        : (error as Error).message
  return new Error(`The exchange with the identity provider failed: ${reason}.`)
}

import { createHash, randomBytes } from 'node:crypto'
import Provider from 'oidc-provider'
import { listen } from '../support/index.js'
import { jwk, rsaPair } from './signing.js'

export const redirectUri = 'https://app.example.com/callback'
export const audience = 'https://api.example.com'
export const client = { clientId: 'blog', clientSecret: 'the blog secret: 100% +odd' }

const configuration = () => ({
  clients: [
    {
      client_id: client.clientId,
      client_secret: client.clientSecret,
      redirect_uris: [redirectUri],
    },
    { client_id: 'spa', token_endpoint_auth_method: 'none', redirect_uris: [redirectUri] },
  ],
  jwks: { keys: [jwk(rsaPair().privateKey)] },
  cookies: { keys: ['cookie key'] },
  pkce: { required: () => true },
  ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 },
  findAccount: (_, accountId) => ({ accountId, claims: () => ({ sub: accountId }) }),
  extraTokenClaims: () => ({ groups: ['admin'] }),
  features: {
    resourceIndicators: {
      useGrantedResource: () => true,
      getResourceServerInfo: (_, resource) => ({
        scope: 'api',
        audience: resource,
        accessTokenFormat: 'jwt',
      }),
    },
  },
})

/** A real OpenID provider on loopback. `rewrite` may change what its token endpoint answers. */
export async function startProvider() {
  const state = {}
  const issuer = await listen((request, response) =>
    state.down ? response.writeHead(502).end() : state.listener(request, response),
  )
  const provider = new Provider(issuer, configuration())
  provider.use(async (context, next) => {
    await next()
    if (context.path === '/token' && state.rewrite) context.body = await state.rewrite(context.body)
  })
  state.listener = provider.callback()
  return Object.assign(state, { issuer, signIn: (...given) => signIn(issuer, ...given) })
}

/** Walks through the provider's login and consent pages, and gives the form for a token request. */
async function signIn(issuer, login, parameters) {
  const verifier = randomBytes(32).toString('base64url')
  const query = new URLSearchParams({
    client_id: client.clientId,
    response_type: 'code',
    scope: 'openid',
    redirect_uri: redirectUri,
    code_challenge: createHash('sha256').update(verifier).digest('base64url'),
    code_challenge_method: 'S256',
    ...parameters,
  })
  const cookies = new Map()
  const prompts = ['login', 'consent']
  let url = new URL(`/auth?${query}`, issuer)
  while (url.origin === issuer) {
    const form = url.pathname.startsWith('/interaction/') && {
      method: 'POST',
      body: new URLSearchParams({ prompt: prompts.shift(), login }),
    }
    const headers = { cookie: [...cookies.values()].join('; ') }
    const response = await fetch(url, { redirect: 'manual', headers, ...form })
    const page = await response.text()
    if (!response.headers.has('location')) throw new Error(`Stuck at ${url}: ${page}`)
    for (const cookie of response.headers.getSetCookie())
      cookies.set(cookie.split('=')[0], cookie.split(';')[0])
    url = new URL(response.headers.get('location'), issuer)
  }
  const code = url.searchParams.get('code')
  if (!code) throw new Error(`No code in ${url}`)
  return {
    grant_type: 'authorization_code',
    code,
    redirect_uri: redirectUri,
    code_verifier: verifier,
  }
}

import { ApiError } from '../errors/api-error.js'
import { problem } from '../errors/refusal.js'
import { Caller } from '../resources/caller.js'
import type { Server } from './exchange.js'

/** The caller that a bearer token stands for. */
export async function authenticate(
  { engine, tokens, idents, surface }: Server,
  header: string,
): Promise<Caller> {
  const ident = await idents.fromClaims(await tokens!.verify(header))
  if (ident) return new Caller(engine, ident, surface)
  const error = problem('invalid-token', 'The token is for no known ident.', {
    header: 'Authorization',
  })
  throw new ApiError(error, { headers: { 'www-authenticate': 'Bearer error="invalid_token"' } })
}

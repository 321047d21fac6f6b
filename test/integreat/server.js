import { SignJWT } from 'jose'
import { createApi } from 'jsonapi-routes'
import { cleanup, serveRoutes } from '../support/index.js'
import { instances } from './instances.js'
import { Source } from './source.js'

export const versions = Object.keys(instances)
export const secret = 'a secret of at least thirty-two bytes'

/** Serves a real Integreat instance. `actions` is all that was dispatched to it, in order. */
export async function serveIntegreat(version, options = {}, setup = {}) {
  const source = new Source()
  const actions = []
  const faults = []
  const watch = (next) => (action) => (actions.push(action), next(action))
  const great = await instances[version](source, { watch, ...setup })
  const api = createApi(great, { secret, onError: (error) => faults.push(error), ...options })
  cleanup(() => api.close())
  const http = await serveRoutes(api.routes)
  async function as(sub) {
    const token = new SignJWT({ sub }).setProtectedHeader({ alg: 'HS256' }).setExpirationTime('1h')
    return http.with({ authorization: `Bearer ${await token.sign(Buffer.from(secret))}` })
  }
  const writes = () => actions.filter(({ type }) => type === 'SET' || type === 'DELETE')
  return { http, as, api, great, source, actions, writes, faults }
}

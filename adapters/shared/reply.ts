import type { RouteResponse } from '../../src/index.js'

/** A response that is ready for the wire. */
export interface Reply {
  status: number
  /** Names are in lower case. */
  headers: Record<string, string>
  body: string | Uint8Array | undefined
}

const readyText = Symbol.for('jsonapi-routes.text')
const jsonApi = 'application/vnd.api+json'

type Renderable = RouteResponse & { [readyText]?: () => Reply['body'] }

export function toReply(response: Renderable): Reply {
  const status = response?.statusCode
  if (!Number.isInteger(status)) {
    throw new TypeError('A route handler must return { statusCode, headers, body? }.')
  }
  const headers: Record<string, string> = {}
  for (const name in response.headers) {
    const value = response.headers[name]
    if (value !== undefined) headers[name.toLowerCase()] = value
  }
  // A wrapper may have changed the body since a length was set.
  if (headers['content-length']) delete headers['content-length']
  if (status === 204 || status === 304) return { status, headers, body: undefined }

  // Reading `body` would make the core parse the text that it has just rendered.
  const text = response[readyText]?.()
  const [body, type] = text === undefined ? encode(response.body) : [text, jsonApi]
  if (type) headers['content-type'] ??= type
  return { status, headers, body }
}

function encode(body: unknown): [body?: string | Uint8Array, type?: string] {
  if (body === undefined || body === null) return []
  if (typeof body === 'string') return [body, 'text/plain; charset=utf-8']
  if (body instanceof Uint8Array) return [body, 'application/octet-stream']
  return [JSON.stringify(body), jsonApi]
}

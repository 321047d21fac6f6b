import type { IncomingMessage, ServerResponse } from 'node:http'
import { readNodeBody } from './node-body.js'
import type { Reply } from './reply.js'
import { withoutOrigin, type Incoming } from './router.js'

/** What Express, Connect and their body parsers add to a request. */
export interface HostFields {
  originalUrl?: string
  baseUrl?: string
  body?: unknown
}

export type NodeRequest = IncomingMessage & HostFields

/** The path below the mount, with its query. */
export function localPath(request: IncomingMessage): string {
  return withoutOrigin(request.url ?? '/')
}

export function toIncoming(request: IncomingMessage, host: HostFields): Incoming {
  const { method = 'GET', headers } = request
  return {
    method,
    path: fullPath(localPath(request), host),
    headers,
    readBody: (limit) => readNodeBody(request, headers, limit, host.body),
  }
}

export function send(response: ServerResponse, { status, headers, body }: Reply): void {
  // Something in the host, such as a timeout, has answered in the meantime.
  if (response.headersSent) return
  if (status !== 204 && status !== 304) {
    headers['content-length'] = String(body === undefined ? 0 : Buffer.byteLength(body))
  }
  keepVary(response, headers)
  response.writeHead(status, headers).end(body)
}

/** A CORS middleware's `Vary: Origin` has to survive ours. */
export function keepVary(response: ServerResponse, headers: Reply['headers']): void {
  const earlier = response.getHeader('vary')
  if (earlier && headers.vary) headers.vary = `${String(earlier)}, ${headers.vary}`
}

/** A mount only cuts the front off a URL. After a rewrite, the original names another route. */
function fullPath(local: string, { originalUrl, baseUrl = '' }: HostFields): string {
  return originalUrl?.endsWith(local) ? withoutOrigin(originalUrl) : baseUrl + local
}

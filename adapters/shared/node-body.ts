import type { Readable } from 'node:stream'
import { bodyCutShort, bodyTooLarge } from './refusals.js'
import type { Incoming } from './router.js'

const lingerMilliseconds = 1000

/**
 * The bytes of a request's body, or what the host made of them if it has read them already. Only
 * the stream can tell which: body parsers also leave `{}` behind when they skip a request.
 */
export async function readNodeBody(
  stream: Readable,
  headers: Incoming['headers'],
  limit: number,
  parsed?: unknown,
): Promise<unknown> {
  const declared = Number(headers['content-length'])
  if (declared === 0) return undefined
  if (declared > limit) return refuse(stream, limit)
  if (stream.readableEnded) return parsed
  if (stream.destroyed) throw bodyCutShort()

  const bytes = await collect(stream, limit)
  if (!bytes) return refuse(stream, limit)
  return bytes.length > 0 ? bytes : undefined
}

/** Undefined as soon as the limit is passed. */
function collect(stream: Readable, limit: number): Promise<Buffer | undefined> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = []
    let size = 0

    function onData(chunk: Buffer | string): void {
      const bytes = typeof chunk === 'string' ? Buffer.from(chunk) : chunk
      size += bytes.length
      if (size > limit) resolve(undefined)
      else chunks.push(bytes)
    }
    function onClose(): void {
      if (!stream.readableEnded) reject(bodyCutShort())
    }
    stream.on('data', onData).on('error', onClose).on('close', onClose)
    stream.on('end', () => resolve(chunks.length === 1 ? chunks[0] : Buffer.concat(chunks)))
    stream.resume()
  })
}

/**
 * Closing a socket that has unread input resets it, and the client would lose the answer. So the
 * rest of the body gets a moment to arrive, and is thrown away.
 */
async function refuse(stream: Readable, limit: number): Promise<never> {
  if (stream.readable) {
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, lingerMilliseconds)
      const stop = (): void => resolve(clearTimeout(timer))
      stream.once('end', stop).once('close', stop).resume()
    })
  }
  throw bodyTooLarge(limit)
}

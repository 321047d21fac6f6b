import { bodyCutShort, bodyTooLarge } from './refusals.js'

export async function readWebBody(request: Request, limit: number): Promise<unknown> {
  if (Number(request.headers.get('content-length')) > limit) throw bodyTooLarge(limit)
  if (request.bodyUsed) {
    throw new TypeError('The request body has been read already. Pass a clone of the request.')
  }
  if (!request.body) return undefined

  const reader = request.body.getReader() as ReadableStreamDefaultReader<Uint8Array>
  const chunks: Uint8Array[] = []
  let size = 0
  for (let chunk = await nextChunk(reader); chunk; chunk = await nextChunk(reader)) {
    size += chunk.length
    // Not cancelled: some hosts would close the connection before the answer is out.
    if (size > limit) throw bodyTooLarge(limit)
    chunks.push(chunk)
  }
  return size > 0 ? Buffer.concat(chunks, size) : undefined
}

async function nextChunk(
  reader: ReadableStreamDefaultReader<Uint8Array>,
): Promise<Uint8Array | undefined> {
  try {
    return (await reader.read()).value
  } catch {
    throw bodyCutShort()
  }
}

import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto'
import { refusal } from '../../errors/refusal.js'
import { isPlainObject } from '../../plain-object.js'
import type { Params } from './instance.js'
import type { Place } from './pages.js'

export const pagingParams = ['page', 'pageOffset', 'pageSize', 'pageAfter', 'pageBefore', 'pageId']

/**
 * Carries a place through the caller and back. A source may page by any param, such as a query or
 * an address, so all but Integreat's own paging params are signed.
 */
export class PageTokens {
  constructor(private readonly key: string | Uint8Array = randomBytes(32)) {}

  write(type: string, { params, skip }: Place): unknown {
    return isHarmless(params) ? [params, skip] : [params, skip, this.sign(type, params)]
  }

  read(type: string, token: unknown): Place {
    if (token == null) return { params: {}, skip: 0 }
    const [params, skip, signature] = Array.isArray(token) ? token : []
    const wellFormed = isPlainObject(params) && Number.isSafeInteger(skip) && skip >= 0
    if (wellFormed && (isHarmless(params) || this.verify(type, params, signature))) {
      return { params, skip }
    }
    const detail = 'The cursor is not one of this list. Start again from the first page.'
    throw refusal('invalid-parameter', detail, { parameter: 'page' })
  }

  private sign(type: string, params: Params): string {
    const text = JSON.stringify(['page', type, params])
    return createHmac('sha256', this.key).update(text).digest('base64url')
  }

  private verify(type: string, params: Params, signature: unknown): boolean {
    const expected = Buffer.from(this.sign(type, params))
    const given = Buffer.from(typeof signature === 'string' ? signature : '')
    return given.length === expected.length && timingSafeEqual(given, expected)
  }
}

function isHarmless(params: Params): boolean {
  return Object.entries(params).every(
    ([name, value]) => pagingParams.includes(name) && ['string', 'number'].includes(typeof value),
  )
}

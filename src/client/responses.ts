import { parseWith, type Parsed } from '../document/parse.js'
import type { Links, PlainRecord } from '../document/shapes.js'
import type { Page, PageOptions } from './loose-client.js'
import type { Spelling } from './spelling.js'
import { invalidResponse } from './transport.js'

/** A response with no body reads as an empty document. */
export function readAnswer(document: unknown, { vocabulary }: Spelling): Parsed {
  try {
    return parseWith(document ?? { meta: {} }, vocabulary)
  } catch (cause) {
    throw invalidResponse((cause as Error).message, cause)
  }
}

export function oneRecord({ data }: Parsed): PlainRecord {
  if (data && !Array.isArray(data)) return data
  throw invalidResponse('The response does not hold a single resource.')
}

export function pageOf({ data, meta, links }: Parsed): Page<PlainRecord> {
  if (!Array.isArray(data)) throw invalidResponse('The response does not hold a list.')
  return {
    data,
    next: pageOptions(links.next),
    prev: pageOptions(links.prev),
    ...(typeof meta.total === 'number' && { total: meta.total }),
    meta,
    links,
  }
}

/**
 * Only the paging parameters are taken from a link. So the token stays with `baseUri` wherever the
 * link points, and paging works behind a proxy that the server does not know of.
 */
function pageOptions(link: Links[string] | undefined): PageOptions | null {
  if (link == null) return null
  const href = String(typeof link === 'object' ? link.href : link)
  const parameters = new URLSearchParams(/\?([^#]*)/.exec(href)?.[1])
  const entries = [...parameters].flatMap(([name, value]) => {
    const key = /^page\[(\w+)\]$/.exec(name)?.[1]
    return key === undefined ? [] : [[key, pageValue(key, value)]]
  })
  return parameters.get('page') ?? Object.fromEntries(entries)
}

function pageValue(key: string, text: string): string | number | boolean {
  if (key === 'total') return text === 'true'
  return ['size', 'number', 'offset', 'limit'].includes(key) ? Number(text) : text
}

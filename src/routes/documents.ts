import { jsonApi } from '../request/media-types.js'
import type { Entry, Graph } from '../resources/graph.js'
import type { Listed, ListQuery } from '../resources/list.js'
import { documentText, type DocumentParts, type Part } from '../response/document.js'
import { fillPath, queryText } from '../response/links.js'
import { pageLinks, pageMeta } from '../response/paging.js'
import type { Reply } from '../response/response.js'
import type { Endpoint } from './endpoint.js'
import type { Exchange } from './exchange.js'

export function urlOf(
  exchange: Exchange,
  endpoint: Endpoint = exchange.endpoint,
  id = exchange.id,
): string {
  return exchange.base + fillPath(endpoint.path, id)
}

/** It leaves out ignored parameters, so that a cache buster does not change the ETag. */
export function selfLink({ query }: Exchange, url: string): string {
  return `"self":"${url}${queryText(query.pairs.filter(([, , ignored]) => !ignored))}"`
}

export function includedOf({ renderer }: Exchange, graph: Graph): Part | undefined {
  return graph.selection.include && renderer.resources(graph.included)
}

/** A document with one resource, or with null. */
export function resourceDocument(
  exchange: Exchange,
  graph: Graph,
  entry: Entry | undefined,
  url: string | undefined,
): Buffer {
  const data = entry ? exchange.renderer.resource(entry) : 'null'
  return documentText({
    data,
    included: includedOf(exchange, graph),
    links: url && selfLink(exchange, url),
  })
}

export function listReply(
  exchange: Exchange,
  list: ListQuery,
  listed: Listed,
  parts: DocumentParts,
): Reply {
  const paging = pageLinks(urlOf(exchange), exchange.query, list, listed)
  const links = parts.links ? `${paging},${parts.links}` : paging
  const text = documentText({
    data: parts.data,
    included: parts.included,
    links,
    meta: pageMeta(listed),
  })
  const profile = list.page.style === 'profile' && exchange.profile
  return {
    status: 200,
    text,
    headers: profile ? { 'content-type': `${jsonApi}; profile="${profile}"` } : undefined,
  }
}

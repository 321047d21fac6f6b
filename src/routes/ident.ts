import { refusal } from '../errors/refusal.js'
import { always } from '../query/condition.js'
import { readOne } from '../resources/read.js'
import { documentText } from '../response/document.js'
import { jsonText } from '../response/json-text.js'
import type { Reply } from '../response/response.js'
import { resourceDocument, selfLink, urlOf } from './documents.js'
import type { Exchange } from './exchange.js'
import { planSelection, queryOf } from './plans.js'
import { reading } from './reading.js'

const headers = { 'cache-control': 'private, no-cache' }

/** The caller's own record, whatever the rule for its datatype. The rules of its fields hold. */
export async function getIdent(exchange: Exchange): Promise<Reply> {
  const { server, caller } = exchange
  const { ident } = caller
  if (!ident) throw caller.policy.deny('ask who you are')
  const url = urlOf(exchange)
  const ref = await server.idents.recordOf?.(ident)
  const type = ref && server.engine.parts.model.types.get(ref.type)
  if (!type) {
    queryOf(exchange, 'none')
    const data = jsonText({ type: 'ident', id: ident.id, attributes: { roles: ident.roles } })
    return { status: 200, headers, text: documentText({ data, links: selfLink(exchange, url) }) }
  }
  return reading(exchange, planSelection(exchange, [type]), undefined, async (graph) => {
    const entry = await readOne(graph, type, ref.id, always)
    if (!entry) throw refusal('not-found', 'The ident has no record.')
    return { status: 200, headers, text: resourceDocument(exchange, graph, entry, url) }
  })
}

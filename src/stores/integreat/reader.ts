import { refusal } from '../../errors/refusal.js'
import type { Edge, ResourceType } from '../../schema/model.js'
import type { Reader, Row, SelectPlan, TokenPage } from '../store.js'
import { cannotFilter, meets, toCriteria, type Criteria } from './criteria.js'
import type { Gateway } from './gateway.js'
import type { Params } from './instance.js'
import { ItemCache } from './item-cache.js'
import { pagingParams, type PageTokens, type Place } from './page-tokens.js'
import { idsIn, toRow } from './rows.js'
import type { Item, Lookup } from './version.js'

/** Where a list comes from: known ids, or a GET whose params the source answers. */
type Origin = { ids: readonly string[] } | { lookup: Lookup }

export class IntegreatReader implements Reader {
  readonly cache: ItemCache

  constructor(
    protected readonly gateway: Gateway,
    private readonly tokens: PageTokens,
  ) {
    this.cache = new ItemCache(gateway)
  }

  async select(plan: SelectPlan): Promise<Row[]> {
    const { type, where, parents, fields, limit = Infinity } = plan
    const criteria = toCriteria(where)
    if (where.kind === 'compare' && where.operand === 'id' && where.operator === 'eq' && !parents) {
      const item = await this.cache.one(type.id, String(where.value))
      return item ? [toRow(item, fields)] : []
    }
    if (!parents) {
      const items = await this.all(type, await this.originOf(type, criteria), criteria, limit)
      return items.map((item) => toRow(item, fields))
    }
    const rows: Row[] = []
    for (const parent of await this.cache.many(parents.edge.relationship.owner.id, parents.ids)) {
      const origin = await this.originBelow(parent, parents.edge, criteria)
      const items = await this.all(type, origin, criteria, limit - rows.length)
      for (const item of items) rows.push({ ...toRow(item, fields), parent: parent.id })
    }
    return rows
  }

  async selectPage(plan: SelectPlan, token: unknown): Promise<TokenPage> {
    const { type, where, parents, fields, limit: size = Infinity } = plan
    const criteria = toCriteria(where)
    const { params, skip } = this.tokens.read(type.id, token)
    const parent =
      parents && (await this.cache.one(parents.edge.relationship.owner.id, parents.ids[0]!))
    if (parents && !parent) return { rows: [] }
    const origin = parent
      ? await this.originBelow(parent, parents.edge, criteria)
      : await this.originOf(type, criteria)
    const page =
      'ids' in origin
        ? { items: await this.all(type, origin, criteria, Infinity) }
        : await this.gateway.get(origin.lookup, withSize(params, size))
    if (page.miss?.kind === 'denied' || (page.miss?.kind === 'absent' && !parent))
      throw page.miss.error
    // A source that does not page gives everything, which is then paged here.
    const more = page.items.length > skip + size
    const next = more ? { params, skip: skip + size } : page.next && { params: page.next, skip: 0 }
    const prev =
      skip > 0
        ? { params, skip: Math.max(0, skip - size) }
        : page.prev && { params: page.prev, skip: 0 }
    const write = (place?: Place): unknown => place && this.tokens.write(type.id, place)
    const items = page.items.slice(skip, skip + size)
    for (const item of items) this.cache.of(type.id).set(item.id, item)
    const rows = items.map((item) => ({ ...toRow(item, fields), parent: parent?.id }))
    return { rows, next: write(next), prev: write(prev) }
  }

  async count(): Promise<number> {
    throw refusal('unsupported', 'This back end cannot count.')
  }

  private async all(
    type: ResourceType,
    origin: Origin,
    criteria: Criteria,
    limit: number,
  ): Promise<Item[]> {
    if ('ids' in origin) {
      const items = await this.cache.many(type.id, origin.ids)
      return items.filter((item) => meets(item, criteria)).slice(0, limit)
    }
    const items = (await this.gateway.getAll(origin.lookup, limit)).slice(0, limit)
    for (const item of items) this.cache.of(type.id).set(item.id, item)
    return items
  }

  private async originOf(type: ResourceType, criteria: Criteria): Promise<Origin> {
    return criteria.ids ? { ids: criteria.ids } : { lookup: await this.lookup(type, criteria, {}) }
  }

  private async originBelow(parent: Item, edge: Edge, criteria: Criteria): Promise<Origin> {
    const { owner, name } = edge.relationship
    const { query } = this.gateway.version.schemas.get(owner.id)!.relationships[name]!
    const ids = idsIn(parent.fields[name])
    if (!query || ids.length > 0) return { ids }
    const params = queryParams(parent, query)
    if (!params) return { ids: [] }
    if (!criteria.ids) return { lookup: await this.lookup(edge.target, criteria, params) }
    const items = await this.gateway.getAll({ type: edge.target.id, params })
    for (const item of items) this.cache.of(edge.target.id).set(item.id, item)
    return { ids: items.map(({ id }) => id) }
  }

  /** A source ignores params that it does not know, so a filter must be one that it declares. */
  private async lookup(type: ResourceType, { equal }: Criteria, fixed: Params): Promise<Lookup> {
    const { version } = this.gateway
    const given = [...equal].map(([field, value]) => [field.name, value])
    const lookup = { type: type.id, params: { ...Object.fromEntries(given), ...fixed } }
    const declared = (equal.size > 0 && (await version.endpointFor(lookup))?.params) || {}
    const taken = [...version.reserved, ...pagingParams, ...Object.keys(fixed)]
    for (const field of equal.keys()) {
      if (Object.hasOwn(declared, field.name) && !taken.includes(field.name)) continue
      throw cannotFilter(field, `cannot filter this list on "${field.wireName}"`)
    }
    return lookup
  }
}

/** Nothing when a value is missing: a GET without it would find every item. */
function queryParams(parent: Item, query: Record<string, string>): Params | undefined {
  const params = Object.entries(query).map(([param, field]) => {
    const value = field === 'id' ? parent.id : parent.fields[field]
    return [param, Array.isArray(value) ? value.map(plainValue) : plainValue(value)] as const
  })
  const missing = params.some(
    ([, value]) => value == null || (Array.isArray(value) && !value.length),
  )
  return missing ? undefined : Object.fromEntries(params)
}

function plainValue(value: unknown): unknown {
  return typeof value === 'object' && value !== null && 'id' in value ? value.id : value
}

/** A source may settle on smaller pages than it was asked for, and its offsets count on that. */
function withSize(params: Params, size: number): Params {
  const own = Number(params.pageSize)
  return { ...params, pageSize: Number.isInteger(own) && own > 0 && own < size ? own : size }
}

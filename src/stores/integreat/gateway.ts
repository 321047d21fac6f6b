import { isDeepStrictEqual } from 'node:util'
import type { Action, Answer, IntegreatInstance, Params } from './instance.js'
import { failure, itemsRefused, succeeded } from './statuses.js'
import type { Item, Lookup, Version } from './version.js'

export interface Fetched {
  readonly items: Item[]
  /** The params that lead to the neighbouring pages, less those of the lookup itself. */
  readonly next?: Params
  readonly prev?: Params
  /** Set when there are no items because Integreat found or allowed none. */
  readonly miss?: { readonly kind: 'absent' | 'hidden' | 'denied'; readonly error: Error }
}

/** Dispatches actions as one ident. */
export class Gateway {
  constructor(
    private readonly great: IntegreatInstance,
    readonly version: Version,
    private readonly ident: Params | undefined,
  ) {}

  asRoot(): Gateway {
    return new Gateway(this.great, this.version, this.version.root)
  }

  async dispatch(type: Action['type'], payload: Params): Promise<[Action, Answer]> {
    const queue = type === 'SET' || type === 'DELETE'
    const meta = { ...(this.ident && { ident: { ...this.ident } }), ...(queue && { queue }) }
    const action = { type, payload, meta }
    return [action, ((await this.great.dispatch(action as never)) ?? {}) as Answer]
  }

  async get(lookup: Lookup, paging: Params = {}): Promise<Fetched> {
    const params = { ...paging, ...lookup.params }
    const payload = this.version.getPayload({ ...lookup, params })
    const [action, answer] = await this.dispatch('GET', payload)
    const next = this.pagingParams(answer.paging?.next, lookup)
    const prev = this.pagingParams(answer.paging?.prev, lookup)
    if (succeeded(answer)) return { items: this.items(lookup.type, answer), next, prev }
    const error = failure(action, answer)
    if (answer.status === 'notfound') return { items: [], miss: { kind: 'absent', error } }
    if (answer.status !== 'noaccess') throw error
    return {
      items: [],
      next,
      prev,
      miss: { kind: itemsRefused(answer) ? 'hidden' : 'denied', error },
    }
  }

  /** Follows the source's pages to the end, or until there are `enough` items. */
  async getAll(lookup: Lookup, enough = Infinity): Promise<Fetched> {
    const items: Item[] = []
    const visited = new Set<string>()
    for (let paging: Params | undefined = {}; paging && items.length < enough;) {
      if (visited.has(JSON.stringify(paging))) {
        throw new Error(`The source of "${lookup.type}" gives the same next page again.`)
      }
      visited.add(JSON.stringify(paging))
      const page: Fetched = await this.get(lookup, paging)
      if (page.miss?.kind === 'denied') return page
      for (const item of page.items) items.push(item)
      paging = page.next
    }
    return { items }
  }

  async write(type: 'SET' | 'DELETE', payload: Params): Promise<Answer> {
    const [action, answer] = await this.dispatch(type, payload)
    if (succeeded(answer) || answer.status === 'queued') return answer
    throw failure(action, answer)
  }

  items(type: string, { data }: Answer): Item[] {
    return [data].flat().flatMap((each) => this.version.readItem(type, each) ?? [])
  }

  private pagingParams(payload: Params | null | undefined, lookup: Lookup): Params | undefined {
    if (!payload) return undefined
    // Whoever follows the link is served as themselves, from the same list.
    const fixed = ['type', 'id', 'ident', 'typePlural', 'service', 'targetService']
    const isNew = ([name, value]: [string, unknown]): boolean =>
      value != null && !fixed.includes(name) && !isDeepStrictEqual(lookup.params?.[name], value)
    return Object.fromEntries(Object.entries(payload).filter(isNew))
  }
}

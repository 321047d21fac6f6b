import type { Gateway } from './gateway.js'
import type { Item } from './version.js'

/** How many GETs for single items run at once. */
const width = 8

/** Finds items by id, and remembers them for the rest of the request. */
export class ItemCache {
  private readonly byType = new Map<string, Map<string, Item | undefined>>()

  constructor(private readonly gateway: Gateway) {}

  of(type: string): Map<string, Item | undefined> {
    if (!this.byType.has(type)) this.byType.set(type, new Map())
    return this.byType.get(type)!
  }

  /** The item that a request is about. Integreat's refusal to give it is the request's answer. */
  async one(type: string, id: string): Promise<Item | undefined> {
    const known = this.of(type).get(id)
    if (known) return known
    const { items, miss } = await this.gateway.get({ type, id })
    if (miss && miss.kind !== 'absent') throw miss.error
    return this.keep(type, [id], items)[0]
  }

  /** Those of the items that exist and that the caller may see, in the order of `ids`. */
  async many(type: string, ids: readonly string[]): Promise<Item[]> {
    const known = this.of(type)
    const wanted = [...new Set(ids)].filter((id) => !known.has(id))
    if (await this.takesLists(type, wanted)) {
      this.keep(type, wanted, await this.gateway.getAll({ type, id: wanted }))
    } else {
      for (let at = 0; at < wanted.length; at += width) {
        const fetches = wanted.slice(at, at + width).map(async (id) => {
          this.keep(type, [id], (await this.gateway.get({ type, id })).items)
        })
        await Promise.all(fetches)
      }
    }
    return ids.flatMap((id) => known.get(id) ?? [])
  }

  /** Left to split a list itself, Integreat fails the whole of it for one refused item. */
  private async takesLists(type: string, ids: readonly string[]): Promise<boolean> {
    if (ids.length < 2) return false
    const endpoint = await this.gateway.version.endpointFor({ type, id: ids })
    return [endpoint?.scope].flat().includes('members')
  }

  /** Goes by id, since a source may answer with more than it was asked for. */
  private keep(type: string, ids: readonly string[], items: Item[]): (Item | undefined)[] {
    const found = new Map(items.map((item) => [item.id, item]))
    for (const id of ids) this.of(type).set(id, found.get(id))
    return ids.map((id) => found.get(id))
  }
}

import { ApiError } from 'jsonapi-routes'
import type { Capabilities, Condition, Edge, Ref, ResourceType } from 'jsonapi-routes'
import type { Row, SelectPlan, Store, Values, Writer } from 'jsonapi-routes'

type Entry = Record<string, unknown> & { id: string }

export const capabilities: Capabilities = {
  operators: ['eq', 'in', 'null'],
  logic: true,
  paths: true,
  sort: false,
  paging: 'token',
  counting: false,
  checks: false,
  transactions: false,
  idempotency: false,
}

export function memoryStore(): Store {
  const tables = new Map<ResourceType, Map<string, Entry>>()
  let links: { edge: Edge; from: Entry; to: Entry }[] = []
  let lastId = 0

  const all = (type: ResourceType) => [...tables.get(type)!.values()]
  const get = (type: ResourceType, id: string) => tables.get(type)!.get(id)
  const plain = (value: unknown) => (value as Ref | null)?.id ?? value ?? null
  const pointsAt = (ref: unknown, type: ResourceType, { id }: Entry) =>
    (ref as Ref | null)?.type === type.id && (ref as Ref).id === id

  function isLinked(edge: Edge, ours: Entry, theirs: Entry): boolean {
    const { relationship, inverse, target } = edge
    switch (edge.via) {
      case 'key':
        return pointsAt(ours[relationship.name], target, theirs)
      case 'foreign':
        return pointsAt(theirs[inverse!.name], relationship.owner, ours)
      case 'join':
        return links.some((link) => joins(link, edge, ours, theirs))
      case 'query':
        return edge.pairs.every((pair) => {
          const value = plain(ours[pair.ours === 'id' ? 'id' : pair.ours.name])
          return (
            value !== null &&
            value === plain(theirs[pair.theirs === 'id' ? 'id' : pair.theirs.name])
          )
        })
    }
  }

  // A link is kept once, under the end that made it.
  const joins = (link: (typeof links)[number], edge: Edge, ours: Entry, theirs: Entry) =>
    (link.edge === edge && link.from === ours && link.to === theirs) ||
    (link.edge.relationship === edge.inverse && link.from === theirs && link.to === ours)

  function passes(entry: Entry, where: Condition): boolean {
    switch (where.kind) {
      case 'constant':
        return where.value
      case 'and':
        return where.conditions.every((each) => passes(entry, each))
      case 'or':
        return where.conditions.some((each) => passes(entry, each))
      case 'not':
        return !passes(entry, where.condition)
      case 'some':
        return all(where.edge.target).some(
          (other) => isLinked(where.edge, entry, other) && passes(other, where.where),
        )
    }
    const { operand } = where
    const path = operand === 'id' ? [{ name: 'id' }] : [operand.attribute, ...operand.path]
    const value = path.reduce<unknown>((inside, { name }) => (inside as Entry)?.[name], entry)
    // Values are canonical, so equal ones are identical.
    return where.kind === 'null' ? value == null : [where.value].flat().includes(value as string)
  }

  function select({ type, where, parents, fields, limit }: SelectPlan): Row[] {
    const found = all(type).filter((entry) => passes(entry, where))
    const toRow = (entry: Entry, parent?: string): Row => {
      const values = fields.map(({ name }) => [name, structuredClone(entry[name] ?? null)])
      return { id: entry.id, parent, fields: Object.fromEntries(values) }
    }
    const rowsOf = (id: string) => {
      const owner = get(parents!.edge.relationship.owner, id)
      const linked = found.filter((entry) => owner && isLinked(parents!.edge, owner, entry))
      return linked.map((entry) => toRow(entry, id))
    }
    const rows = parents ? parents.ids.flatMap(rowsOf) : found.map((entry) => toRow(entry))
    return rows.slice(0, limit)
  }

  function assign(type: ResourceType, entry: Entry, values: Values): Entry {
    const changed = { ...entry }
    for (const [field, value] of values) changed[field.name] = structuredClone(value)
    const single = type.attributes.filter((field) => field.unique).map((field) => [field])
    const combined = type.indexes.filter((index) => index.unique).map((index) => index.fields)
    for (const fields of [...single, ...combined]) {
      const names = fields.map((field) => field.name)
      const collides = (other: Entry) =>
        names.every((name) => other[name] != null && plain(other[name]) === plain(changed[name]))
      if (all(type).some((other) => other !== entry && collides(other))) throw taken(names)
    }
    return Object.assign(entry, changed)
  }

  const taken = (names: string[]) =>
    new ApiError({ status: 409, code: 'duplicate', detail: `The ${names.join(' and ')} is taken.` })

  const writer: Writer = {
    select: async (plan) => select(plan),
    count: async (plan) => select({ ...plan, fields: [] }).length,
    async selectPage(plan, token) {
      const start = Number.isInteger(token) ? Math.max(0, token as number) : 0
      const end = start + plan.limit!
      const rows = select({ ...plan, limit: end + 1 })
      return { rows: rows.slice(start, end), next: rows.length > end ? end : undefined }
    },
    async insert(type, id, values) {
      if (id !== undefined && get(type, id)) throw taken(['id'])
      while (id === undefined || get(type, id)) id = String(++lastId)
      tables.get(type)!.set(id, assign(type, { id }, values))
      return id
    },
    async update(type, ids, values) {
      for (const entry of all(type)) if (ids.includes(entry.id)) assign(type, entry, values)
    },
    async remove(type, ids) {
      const gone = ids.map((id) => get(type, id))
      links = links.filter(({ from, to }) => !gone.includes(from) && !gone.includes(to))
      for (const id of ids) tables.get(type)!.delete(id)
    },
    async link(edge, id, targets) {
      const from = get(edge.relationship.owner, id)!
      for (const to of targets.map((target) => get(edge.target, target)!)) {
        if (!isLinked(edge, from, to)) links.push({ edge, from, to })
      }
    },
    async unlink(edge, id, targets) {
      const from = get(edge.relationship.owner, id)!
      for (const to of targets.map((target) => get(edge.target, target)!)) {
        links = links.filter((link) => !joins(link, edge, from, to))
      }
    },
  }

  return {
    capabilities,
    async prepare(model) {
      for (const type of model.types.values()) tables.set(type, new Map())
    },
    read: (work) => work(writer),
    write: (work) => work(writer),
    close: async () => {},
  }
}

import { fieldPointer } from '../errors/field-pointer.js'
import { always, and, idIn, type Condition } from '../query/condition.js'
import type { Edge, Ref, Relationship } from '../schema/model.js'
import { changeRecords, heldByHidden, requireKeyChange, setKey, wouldOrphan } from './holders.js'
import { hasHooks, type LinkChanges } from './hooks.js'
import { idsAlong, possibleIds, requireTargets } from './targets.js'
import type { Write } from './write.js'

// Changes to the relationships whose key the addressed record does not hold.

export type LinkMode = 'replace' | 'add' | 'remove'

export interface LinkChange {
  readonly edge: Edge
  readonly added: readonly string[]
  readonly removed: readonly string[]
}

async function membersOf(
  write: Write,
  edge: Edge,
  id: string,
  where: Condition,
): Promise<string[]> {
  const lock = edge.via === 'foreign' ? write.lock : undefined
  const plan = { type: edge.target, where, parents: { edge, ids: [id] }, fields: [], lock }
  return (await write.writer.select(plan)).map((row) => row.id)
}

/**
 * What an edit would add and remove. Members that the caller cannot see stay as they are, and with
 * no `id` there are none to see.
 */
export async function diffLinks(
  write: Write,
  relationship: Relationship,
  id: string | undefined,
  value: unknown,
  mode: LinkMode,
): Promise<LinkChange[]> {
  const refs = (value === null ? [] : [value].flat()) as Ref[]
  const changes: LinkChange[] = []
  for (const edge of relationship.edges) {
    const named = idsAlong(edge, refs)
    if (mode !== 'replace' && named.length === 0) continue
    const among = mode === 'replace' ? always : idIn(possibleIds(edge, named))
    const visible = and(among, write.caller.policy.targets(edge))
    const current = id === undefined ? [] : await membersOf(write, edge, id, visible)
    const [has, wanted] = [new Set(current), new Set(mode === 'remove' ? [] : named)]
    const added = [...wanted].filter((each) => !has.has(each))
    const removed = current.filter((each) => !wanted.has(each))
    if (added.length + removed.length > 0) changes.push({ edge, added, removed })
  }
  return changes
}

/** Refuses changes that the other end does not allow. `enforce` is off for a default. */
export async function checkLinks(
  write: Write,
  id: string | undefined,
  changes: readonly LinkChange[],
  enforce = true,
): Promise<void> {
  const { policy } = write.caller
  for (const { edge, added, removed } of changes) {
    const { relationship, target, inverse } = edge
    const lock = edge.via === 'foreign' ? write.lock : undefined
    await requireTargets(write.writer, edge, added, enforce ? policy.rows(target) : always, lock)
    const ids = [...added, ...removed]
    if (edge.via === 'foreign') {
      if (enforce) await requireKeyChange(write, inverse!, ids, relationship)
      if (removed.length > 0 && inverse!.required) throw wouldOrphan(inverse!, relationship)
    } else if (inverse && enforce) {
      const what = `change "${inverse.wireName}" of a "${target.wireName}", as this would`
      const refuse = (): ReturnType<typeof policy.deny> =>
        policy.deny(what, { pointer: fieldPointer(relationship) })
      const requirement = { condition: policy.field(inverse, 'UPDATE'), refuse }
      await write.require(target, ids, [requirement])
      write.requireAfter(target, ids, [requirement])
    }
    if (!relationship.many && added.length > 0 && id !== undefined)
      await requireFree(write, relationship, id, changes)
  }
}

/** A one-to-one cannot get a new holder while one that the caller cannot see keeps it. */
async function requireFree(
  write: Write,
  relationship: Relationship,
  id: string,
  changes: readonly LinkChange[],
): Promise<void> {
  for (const edge of relationship.edges) {
    const change = changes.find((each) => each.edge === edge)
    const named = change ? [...change.added, ...change.removed] : []
    const holders = await membersOf(write, edge, id, always)
    if (holders.some((holder) => !named.includes(holder))) throw heldByHidden(relationship)
  }
}

export async function applyLinks(
  write: Write,
  owner: Ref,
  changes: readonly LinkChange[],
): Promise<void> {
  // A one-to-one's key is unique, so all removals come first.
  for (const { edge, removed } of changes) {
    if (edge.via === 'foreign') await setKey(write, edge.inverse!, removed, null, edge.relationship)
    else if (removed.length > 0) await write.writer.unlink(edge, owner.id, removed)
  }
  for (const change of changes) {
    const { edge, added } = change
    if (edge.via === 'foreign') await setKey(write, edge.inverse!, added, owner, edge.relationship)
    else if (added.length > 0) await write.writer.link(edge, owner.id, added)
    if (edge.via === 'join') await tellFarEnd(write, owner, change)
  }
}

/** A many-to-many link is part of both records, so the hooks of both hear of it. */
export async function tellFarEnd(
  write: Write,
  owner: Ref,
  { edge, added, removed }: LinkChange,
): Promise<void> {
  const { inverse, target } = edge
  if (!inverse || !hasHooks(write, target, 'update')) return
  const isNew = new Set(added)
  const linksOf = (id: string): LinkChanges => ({
    [inverse.name]: isNew.has(id)
      ? { added: [owner], removed: [] }
      : { added: [], removed: [owner] },
  })
  await changeRecords(write, target, [...added, ...removed], new Map(), linksOf)
}

export function describeLinks(changes: readonly LinkChange[]): LinkChanges {
  const links: LinkChanges = {}
  for (const { edge, added, removed } of changes) {
    const { name } = edge.relationship
    const refs = (ids: readonly string[]): Ref[] => ids.map((id) => ({ type: edge.target.id, id }))
    const known = Object.hasOwn(links, name) ? links[name]! : { added: [], removed: [] }
    links[name] = {
      added: [...known.added, ...refs(added)],
      removed: [...known.removed, ...refs(removed)],
    }
  }
  return links
}

import type { Bond } from './blueprint.js'
import type { Draft } from './draft.js'
import type { Column, Link, Pairs } from './inventory.js'
import { endKey, endOf, holders, type Move } from './link-sources.js'
import { quoteName, quoteNames } from './site.js'

function pairsOf(draft: Draft, { table, ours, theirs }: Bond): Pairs {
  return {
    table: draft.tables.get(table)!,
    ours: draft.columnsOf(ours),
    theirs: draft.columnsOf(theirs),
  }
}

export function copyLinks(draft: Draft, { bond, source }: Move): void {
  const { table, ours, theirs } = pairsOf(draft, bond)
  const old = (column: Column): string => `"old".${quoteName(column.name)}`
  const all = [...source.ours, ...source.theirs]
  const present = all.map((column) => `${old(column)} IS NOT NULL`).join(' AND ')
  const rows = `${draft.quote(source.table)} AS "old" WHERE ${present}`
  if (!bond.table.type) {
    const into = `${draft.quote(table)} (${quoteNames([...ours, ...theirs])})`
    return draft.add(`INSERT INTO ${into} SELECT ${all.map(old).join(', ')} FROM ${rows}`)
  }
  const set = theirs.map(({ name }, at) => `${quoteName(name)} = ${old(source.theirs[at]!)}`)
  const same = `${old(source.ours[0]!)} = "new".${quoteName(ours[0]!.name)}`
  draft.add(`UPDATE ${draft.quote(table)} AS "new" SET ${set.join(', ')} FROM ${rows} AND ${same}`)
}

/** Notes where each end now has its links. Those of removed relationships stay as they were. */
export function recordLinks(draft: Draft): void {
  const { inventory, blueprint, superseded } = draft
  const earlier = new Map(inventory.links.map((link) => [endKey(link), link]))
  const links = blueprint.bonds.flatMap((bond) => endsOf(draft, bond))
  for (const link of links) link.renamedFrom ??= earlier.get(endKey(link))?.renamedFrom
  const ends = new Set(links.map(endKey))
  const used = new Set([...links.flatMap(holders), ...superseded])
  const removed = (link: Link): boolean => !ends.has(endKey(link)) && !used.has(holders(link)[0]!)
  inventory.links = [...links, ...inventory.links.filter(removed)].sort((a, b) =>
    endKey(a) < endKey(b) ? -1 : 1,
  )
}

function endsOf(draft: Draft, bond: Bond): Link[] {
  const { relationship, target, inverse } = bond.edge
  const { table, ours, theirs } = pairsOf(draft, bond)
  const { renamedFrom, owner } = relationship
  const own = { ...endOf(draft, relationship, target), renamedFrom, table, ours, theirs }
  if (!inverse) return [own]
  if (inverse === relationship) return [{ ...own, mirrored: true }]
  const end = endOf(draft, inverse, owner)
  return [own, { ...end, renamedFrom: inverse.renamedFrom, table, ours: theirs, theirs: ours }]
}

import type { Relationship, ResourceType } from '../../schema/model.js'
import type { Bond } from './blueprint.js'
import { refuse, type Draft } from './draft.js'
import type { Link, Pairs } from './inventory.js'

/** Links that are not where their bond needs them. */
export interface Move {
  readonly bond: Bond
  readonly source: Pairs
}

/** Finds each bond's links. It keeps their column or table if that will do, or else moves them. */
export async function matchLinks(draft: Draft): Promise<Move[]> {
  await checkTargets(draft)
  const known = new Map(draft.inventory.links.map((link) => [endKey(link), link]))
  const sources = new Map<Bond, Pairs>()
  const seen: Pairs[] = []
  for (const bond of draft.blueprint.bonds) {
    const found = sourcesOf(draft, bond, known)
    if (found.length > 0) sources.set(bond, await choose(draft, bond, found))
    seen.push(...found)
  }
  await checkNewInverses(draft, sources)
  const kept = new Set<object>()
  const moves: Move[] = []
  for (const [bond, source] of sources) {
    // When two ends stop being inverses, one keeps the links and the other gets a copy.
    if (!fits(draft, bond, source) || kept.has(holders(source)[0]!)) moves.push({ bond, source })
    else for (const holder of keep(draft, bond, source)) kept.add(holder)
  }
  for (const move of moves) await checkMove(draft, move)
  for (const holder of seen.flatMap(holders)) if (!kept.has(holder)) draft.superseded.add(holder)
  return moves
}

export function endKey({ owner, name, target }: Pick<Link, 'owner' | 'name' | 'target'>): string {
  return `${owner}\0${name}\0${target}`
}

export function endOf(
  { blueprint }: Draft,
  { owner, name }: Relationship,
  target: ResourceType,
): Pick<Link, 'owner' | 'name' | 'target'> {
  return { owner: blueprint.label(owner), name, target: blueprint.label(target) }
}

/** What exists only to hold the pairs: a join table, or the columns of a foreign key. */
export function holders({ table, ours, theirs }: Pairs): (Pairs['table'] | Pairs['ours'][0])[] {
  return table.datatype ? [...ours, ...theirs].filter((column) => !column.key) : [table]
}

/** Where each of the bond's ends had its links, as seen from the bond's own end. */
function sourcesOf(draft: Draft, bond: Bond, known: Map<string, Link>): Pairs[] {
  const { relationship, target, inverse } = bond.edge
  const own = known.get(endKey(endOf(draft, relationship, target)))
  const other = inverse && known.get(endKey(endOf(draft, inverse, relationship.owner)))
  const found: Pairs[] = own ? [own] : []
  if (other && !(own && isReverse(own, other))) {
    found.push({ table: other.table, ours: other.theirs, theirs: other.ours })
  }
  const kinds = ({ ours, theirs }: Bond | Pairs): string =>
    [...ours, ...theirs].map((column) => column.kind).join()
  return found.filter((pairs) => kinds(pairs) === kinds(bond))
}

function isReverse(own: Link, other: Link): boolean {
  if (own === other) return Boolean(own.mirrored)
  return own.ours[0] === other.theirs[0] && own.theirs[0] === other.ours[0]
}

async function choose(draft: Draft, bond: Bond, found: Pairs[]): Promise<Pairs> {
  if (found.length === 1) return found[0]!
  const filled: Pairs[] = []
  for (const pairs of found) if (await draft.probes.hasLinks(pairs)) filled.push(pairs)
  if (filled.length === 2 && (await draft.probes.differ(filled[0]!, filled[1]!))) {
    const { relationship, target, inverse } = bond.edge
    throw refuse(
      relationship,
      `it and "${target.id}.${inverse!.name}" hold different links, so they cannot become inverses. Without "inverse", make both ends agree, and then add it.`,
    )
  }
  const candidates = filled.length > 0 ? filled : found
  return candidates.find((pairs) => fits(draft, bond, pairs)) ?? candidates[0]!
}

function fits(draft: Draft, bond: Bond, { table, ours }: Pairs): boolean {
  if (!bond.table.type) return !table.datatype && table.schema === bond.table.schema
  return table === draft.tables.get(bond.table) && Boolean(ours[0]!.key)
}

function keep(draft: Draft, bond: Bond, source: Pairs): object[] {
  draft.tables.set(bond.table, source.table)
  for (const side of ['ours', 'theirs'] as const) {
    bond[side].forEach((column, at) => draft.columns.set(column, source[side][at]!))
  }
  return holders(source)
}

/** An end that leaves its inverse for another would hand that one links that it never had. */
async function checkNewInverses({ probes }: Draft, sources: Map<Bond, Pairs>): Promise<void> {
  const users = new Map<object, number>()
  const holderOf = (source: Pairs): object => holders(source)[0]!
  for (const holder of [...sources.values()].map(holderOf))
    users.set(holder, (users.get(holder) ?? 0) + 1)
  for (const [bond, source] of sources) {
    const { relationship, target, inverse } = bond.edge
    if (!inverse || users.get(holderOf(source)) === 1 || !(await probes.hasLinks(source))) continue
    throw refuse(
      relationship,
      `it or its inverse "${target.id}.${inverse.name}" holds the links of another inverse. Give that end a new name, so that it starts empty.`,
    )
  }
}

async function checkMove({ probes }: Draft, { bond, source }: Move): Promise<void> {
  const { relationship } = bond.edge
  if (bond.table.type && (await probes.repeats(source.table, source.ours, source.theirs))) {
    throw refuse(
      relationship,
      `some "${relationship.owner.id}" is linked to several records, and a to-one would lose all but one. Remove the extra links first, or make it a to-many.`,
    )
  }
}

/** Links to a datatype that their relationship no longer leads to would vanish from sight. */
async function checkTargets({ blueprint, inventory, probes }: Draft): Promise<void> {
  const types = new Map([...blueprint.model.types.values()].map((t) => [blueprint.label(t), t]))
  for (const link of inventory.links) {
    const field = types.get(link.owner)?.fields.get(link.name)
    if (field?.kind !== 'relationship') continue
    if (field.edges.some(({ target }) => blueprint.label(target) === link.target)) continue
    if (!(await probes.hasLinks(link))) continue
    throw refuse(
      field,
      `it holds links to "${link.target}", which it no longer leads to. Keep that datatype in its "type", give the datatype's new name a "renamedFrom", or remove the links first.`,
    )
  }
}

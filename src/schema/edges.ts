import { checkShape, expectations as is, mistake } from '../errors/mistake.js'
import { isPlainObject } from '../plain-object.js'
import type { ResourceType, Storage } from './model.js'
import { queryStorage } from './query-edges.js'
import type { Draft } from './relationships.js'
import { sqlName } from './sql-names.js'

/** Decides where each relationship's links are stored, and gives it its edges. */
export function connectEdges(drafts: readonly Draft[]): void {
  for (const draft of drafts) draft.relationship.held = holdsKey(draft)
  // A query can compare to-one relationships, so it needs their edges to be there.
  const queriesLast = drafts.toSorted(
    (a, b) => Number(!!a.options.query) - Number(!!b.options.query),
  )
  for (const draft of queriesLast) {
    const { relationship } = draft
    for (const target of draft.targets) {
      const inverse = draft.inverses.get(target)?.relationship
      const edge = { relationship, target, inverse, ...storageOf(draft, target) }
      relationship.edges.push(edge)
      target.incoming.push(edge)
    }
    checkOptionsFit(draft)
  }
}

function holdsKey(draft: Draft): boolean {
  if (draft.relationship.many) return false
  const verdicts = draft.targets.map((target) => {
    const inverse = draft.inverses.get(target)
    return !inverse || inverse === draft || inverse.relationship.many || outranks(draft, inverse)
  })
  if (new Set(verdicts).size === 1) return verdicts[0]!
  throw mistake(draft.place, 'it must hold the key for all of its datatypes or for none.')
}

/** Which end of a one-to-one holds the key: the first of these signs that tells them apart. */
function outranks(ours: Draft, theirs: Draft): boolean {
  const signs: ((draft: Draft) => unknown)[] = [
    (draft) => draft.options.column,
    (draft) => draft.options.required,
    (draft) => draft.options.onDelete,
    (draft) => draft.relationship.owner.table.managed,
    (draft) => draft.targets.length > 1,
    (draft) => draft.options.inverse,
  ]
  const telling = signs.find((sign) => Boolean(sign(ours)) !== Boolean(sign(theirs)))
  return telling ? Boolean(telling(ours)) : ours.order < theirs.order
}

function storageOf(draft: Draft, target: ResourceType): Storage {
  const { owner, held } = draft.relationship
  const inverse = draft.inverses.get(target)
  if (draft.options.query) return queryStorage(draft, target)
  if (held) return { via: 'key', columns: keyColumns(draft, target) }
  if (inverse?.relationship.held) return { via: 'foreign', columns: keyColumns(inverse, owner) }
  if (!inverse || ownsJoin(draft, inverse)) return joinStorage(draft, target)
  const theirs = joinStorage(inverse, owner)
  return { ...theirs, from: theirs.to, to: theirs.from }
}

function keyColumns(
  { place, options, relationship, targets }: Draft,
  target: ResourceType,
): string[] {
  const { owner, name } = relationship
  const polymorphic = targets.length > 1
  if (options.column === undefined) {
    if (!owner.table.managed) throw mistake(place, 'on a mapped table it needs a "column".')
    return managedColumns(polymorphic ? [name, target.id] : [name], target)
  }
  if (!isPlainObject(options.column)) {
    if (!polymorphic) return fitKey(place, 'column', options.column, target)
    throw mistake(place, `"column" must name one for each datatype, as in { ${target.id}: '…' }.`)
  }
  const shape = Object.fromEntries(targets.map(({ id }) => [id, is.textOrTexts]))
  checkShape(`${place}, "column"`, options.column, shape)
  return fitKey(place, `column.${target.id}`, options.column[target.id], target)
}

function managedColumns(stem: string[], { key }: ResourceType): string[] {
  if (key.columns.length === 1) return [sqlName(...stem, 'id')]
  return key.columns.map((column) => sqlName(...stem, column))
}

function fitKey(place: string, option: string, given: unknown, type: ResourceType): string[] {
  const columns = is.textOrTexts[0](given) ? ([given].flat() as string[]) : []
  if (columns.length === type.key.columns.length) return columns
  const count = type.key.columns.length
  throw mistake(place, `"${option}" must name ${count} column(s), as the key of "${type.id}" has.`)
}

/** The join table is named after one end, chosen so that the order of datatypes does not matter. */
function ownsJoin(ours: Draft, theirs: Draft): boolean {
  if (ours.options.through || theirs.options.through) return Boolean(ours.options.through)
  const label = ({ relationship }: Draft): string => `${relationship.owner.id}.${relationship.name}`
  return label(ours) <= label(theirs)
}

function joinStorage(draft: Draft, target: ResourceType): Storage & { via: 'join' } {
  const { place, options, targets } = draft
  const { owner, name } = draft.relationship
  if (options.through) return mappedJoin(draft, target)
  if (!owner.table.managed && !target.table.managed) {
    throw mistake(place, 'between mapped tables a to-many needs "through", or a to-one "inverse".')
  }
  const table = sqlName(owner.id, name, ...(targets.length > 1 ? [target.id] : []))
  return {
    via: 'join',
    table: { name: table, schema: owner.table.schema, managed: true },
    from: managedColumns(['source'], owner),
    to: managedColumns(['target'], target),
  }
}

function mappedJoin(draft: Draft, target: ResourceType): Storage & { via: 'join' } {
  const { place, targets } = draft
  const { owner } = draft.relationship
  const through = draft.options.through!
  const shape = { table: is.text, schema: is.text, from: is.textOrTexts, to: is.textOrTexts }
  checkShape(`${place}, "through"`, through, shape)
  if (!through.table) throw mistake(place, '"through" needs a "table".')
  if (targets.length > 1) throw mistake(place, 'a polymorphic relationship cannot have "through".')
  const theirs = draft.inverses.get(target)
  const mirror = theirs === draft ? undefined : theirs?.options.through
  if (mirror && `${mirror.table} ${mirror.to}` !== `${through.table} ${through.from}`) {
    throw mistake(place, '"through" differs from that of its inverse. Give it on one side only.')
  }
  return {
    via: 'join',
    table: { name: through.table, schema: through.schema ?? owner.table.schema, managed: false },
    from: fitKey(place, 'through.from', through.from, owner),
    to: fitKey(place, 'through.to', through.to, target),
  }
}

function checkOptionsFit({ place, options, relationship }: Draft): void {
  const misplaced = (['required', 'onDelete', 'column'] as const).find((key) => options[key])
  if (!relationship.held && misplaced) {
    throw mistake(place, `"${misplaced}" belongs on the to-one side that holds the key.`)
  }
  if (options.through && relationship.edges.some((edge) => edge.via !== 'join')) {
    throw mistake(place, '"through" is for a many-to-many.')
  }
  if (options.required && options.onDelete === 'clear') {
    throw mistake(place, 'a required relationship cannot be cleared. Use "restrict" or "cascade".')
  }
  if (options.query && options.default !== undefined) {
    throw mistake(place, 'a relationship with "query" is read-only, so it has no "default".')
  }
}

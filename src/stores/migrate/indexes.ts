import type { Field } from '../../schema/model.js'
import { columnsFor, type Bond, type WantedColumn, type WantedTable } from './blueprint.js'
import { complain, freeName, type Draft } from './draft.js'
import type { Index, Table } from './inventory.js'
import { MigrationError, quoteName } from './site.js'

interface WantedIndex {
  readonly columns: readonly WantedColumn[]
  readonly descending?: WantedColumn
  /** Given for a unique index: what to say if the records do not allow it. */
  readonly complaint?: string
}

export function wantedIndexes(table: WantedTable, bonds: readonly Bond[]): WantedIndex[] {
  const all = bonds.map(linkIndex)
  const { attributes = [], indexes = [] } = table.type ?? {}
  for (const attribute of attributes) {
    if (attribute.unique) all.push(uniqueIndex(table, [attribute]))
    // A unique index is on the stored text of a decimal, and SQLite compares them by another key.
    const searched = attribute.index || (attribute.unique && attribute.value.kind === 'decimal')
    if (searched) all.push(...sortIndexes(table, [attribute]))
  }
  for (const { fields, unique } of indexes) {
    all.push(...(unique ? [uniqueIndex(table, fields)] : sortIndexes(table, fields)))
  }
  return all
}

function linkIndex({
  edge: { relationship, inverse, target },
  table,
  ours,
  theirs,
}: Bond): WantedIndex {
  if (!table.type || !inverse || inverse.many) return { columns: [...theirs, ...ours] }
  const message = `several records link to the same "${target.id}", which a one-to-one does not allow. Remove the extra links first, or make "${inverse.name}" a to-many.`
  return { columns: theirs, complaint: complain(relationship, message) }
}

function uniqueIndex(table: WantedTable, fields: readonly Field[]): WantedIndex {
  const names = fields.map((field) => `"${field.name}"`).join(' and ')
  const message = `${names} cannot be unique while records share a value. Change those records first.`
  const columns = fields.flatMap((field) => columnsFor(table, field))
  return { columns, complaint: complain(table.type!, message) }
}

/** Ties break by the id ascending in either direction, so one index cannot serve both. */
function sortIndexes(table: WantedTable, fields: readonly Field[]): WantedIndex[] {
  const sorted = fields.flatMap((field) => columnsFor(table, field))
  const columns = [...sorted, ...table.key]
  if (fields.at(-1)!.kind === 'relationship') return [{ columns }]
  return [{ columns }, { columns, descending: sorted.at(-1) }]
}

function matches(draft: Draft, wanted: WantedIndex, { unique, terms }: Index): boolean {
  if (unique !== Boolean(wanted.complaint) || terms.length !== wanted.columns.length) return false
  return wanted.columns.every(
    (column, at) =>
      terms[at]!.column === draft.columns.get(column) &&
      terms[at]!.descending === (column === wanted.descending),
  )
}

/** A unique index holds no data of its own, and would go on refusing what is now allowed. */
export function liftUniqueness(draft: Draft, wanted: WantedTable, all: WantedIndex[]): void {
  const table = draft.tables.get(wanted)!
  const used = new Set(draft.columnsOf(wanted.columns))
  const isStale = (index: Index): boolean =>
    index.unique &&
    index.terms.every(({ column }) => used.has(column)) &&
    !all.some((each) => matches(draft, each, index))
  for (const index of table.indexes.filter(isStale)) {
    draft.add(`DROP INDEX ${draft.quote({ name: index.name, schema: table.schema })}`)
    table.indexes = table.indexes.filter((each) => each !== index)
  }
}

/** `names` are those of all the indexes that there are. */
export async function createIndexes(
  draft: Draft,
  wantedTable: WantedTable,
  all: WantedIndex[],
  names: Set<string>,
): Promise<void> {
  const table = draft.tables.get(wantedTable)!
  for (const wanted of all) {
    if (table.indexes.some((index) => matches(draft, wanted, index))) continue
    const columns = draft.columnsOf(wanted.columns)
    const probed = wanted.complaint && columns.every((column) => column.origin)
    if (probed && (await draft.probes.repeats(table, columns))) {
      throw new MigrationError(wanted.complaint)
    }
    const ending = wanted.complaint ? ['unique'] : wanted.descending ? ['desc'] : []
    const parts = ['jsonapi', table.name, ...columns.map((column) => column.name), ...ending]
    const name = freeName(parts, (each) => names.has(each))
    names.add(name)
    createIndex(draft, table, name, wanted)
  }
}

function createIndex(draft: Draft, table: Table, name: string, wanted: WantedIndex): void {
  const unique = Boolean(wanted.complaint)
  const terms = wanted.columns.map((column) => ({
    column: draft.columns.get(column)!,
    descending: column === wanted.descending,
  }))
  const keys = terms.map(({ column, descending }) => {
    const quoted = quoteName(column.name)
    const key = unique ? quoted : draft.site.flavor.sortKey(quoted, column.kind)
    return descending ? `${key} DESC` : key
  })
  const index = `${unique ? 'UNIQUE ' : ''}INDEX ${quoteName(name)}`
  draft.add(`CREATE ${index} ON ${draft.quote(table)} (${keys.join(', ')})`, wanted.complaint)
  table.indexes.push({ name, unique, terms })
}

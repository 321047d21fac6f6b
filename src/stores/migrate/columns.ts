import type { Field } from '../../schema/model.js'
import type { WantedColumn, WantedTable } from './blueprint.js'
import { refuse, type Draft } from './draft.js'
import type { Column, Table } from './inventory.js'
import { quoteName, type ColumnKind } from './site.js'

/** Changes of type that keep every value, and need a column of another type. */
const widenings: Partial<Record<ColumnKind, ColumnKind[]>> = {
  integer: ['float', 'decimal'],
  bigint: ['decimal'],
}

function readsAs(from: ColumnKind, to: ColumnKind): boolean {
  if (to === 'json') return from === to || from === 'object' || from.endsWith('[]')
  return from === to || (from === 'integer' && to === 'bigint')
}

export function newColumn(draft: Draft, wanted: WantedColumn, notNull: boolean): Column {
  const { name, kind, field, target } = wanted
  const column: Column = { name, kind, notNull, ...(!field && { key: true }) }
  if (target) column.target = draft.blueprint.label(target)
  draft.columns.set(wanted, column)
  return column
}

export function defineColumn(draft: Draft, column: WantedColumn, notNull: boolean): string {
  const { flavor } = draft.site
  const type = flavor.columnType(column.kind, column.target?.table.managed === false)
  const parts = [quoteName(column.name), type, notNull && 'NOT NULL']
  return [...parts, flavor.inlineReferences && reference(draft, column)].filter(Boolean).join(' ')
}

/** A mapped table gets none: it may be a view, and a foreign key would change how it behaves. */
function reference(draft: Draft, { target }: WantedColumn): string | undefined {
  if (!target?.table.managed) return undefined
  const table = draft.quote(draft.blueprint.locate(target.table))
  return `REFERENCES ${table} (${quoteName(target.key.columns[0]!)})`
}

export function addReferences(draft: Draft, table: Table, columns: readonly WantedColumn[]): void {
  if (draft.site.flavor.inlineReferences) return
  for (const column of columns) {
    const to = reference(draft, column)
    if (to) draft.alter(table, `ADD FOREIGN KEY (${quoteName(column.name)}) ${to}`)
  }
}

/** Finds the attributes' columns. Returns those whose values must be copied to another type. */
export async function matchAttributes(
  draft: Draft,
  wanted: WantedTable,
): Promise<Map<WantedColumn, Column>> {
  const table = draft.tables.get(wanted)!
  const copies = new Map<WantedColumn, Column>()
  for (const want of wanted.columns) {
    const column = want.field?.kind === 'attribute' && findAttribute(table, want, want.field)
    if (!column) continue
    if (readsAs(column.kind, want.kind)) {
      column.kind = want.kind
      draft.columns.set(want, column)
      continue
    }
    if (widenings[column.kind]?.includes(want.kind)) copies.set(want, column)
    else if (await draft.probes.hasValues(table, column)) {
      throw refuse(
        want.field!,
        `it holds values of the type "${column.kind}", which "${want.kind}" could lose. Put the type back, or add an attribute with another name and copy the values to it.`,
      )
    }
    delete column.attribute
    draft.superseded.add(column)
  }
  return copies
}

function findAttribute({ columns }: Table, want: WantedColumn, field: Field): Column | undefined {
  const isFree = ({ name, attribute }: Column): boolean =>
    name === want.name && attribute !== undefined && !field.owner.fields.has(attribute)
  return columns.find((column) => column.attribute === field.name) ?? columns.find(isFree)
}

/** Gives a table's columns their wanted names, and frees the names of those to be added. */
export async function nameColumns(draft: Draft, wanted: WantedTable): Promise<void> {
  const table = draft.tables.get(wanted)!
  const used = new Set(draft.columnsOf(wanted.columns))
  const unsettled = wanted.columns.filter((want) => draft.columns.get(want)?.name !== want.name)
  for (const column of table.columns) {
    if (draft.superseded.has(column)) draft.renameColumn(table, column)
  }
  for (const want of unsettled) {
    const holder = table.columns.find(({ name }) => name.toLowerCase() === want.name.toLowerCase())
    if (!holder) continue
    const free = used.has(holder) || draft.superseded.has(holder)
    if (!free && (await draft.probes.hasValues(table, holder))) {
      throw refuse(
        want.field ?? wanted.type!,
        `its column "${want.name}" holds the data of an earlier field. If this is that field, say so with "renamedFrom"; otherwise give it another "column".`,
      )
    }
    draft.renameColumn(table, holder)
  }
  for (const want of unsettled) {
    const column = draft.columns.get(want)
    if (column) draft.renameColumn(table, column, want.name)
  }
}

export function addColumns(
  draft: Draft,
  wanted: WantedTable,
  copies: ReadonlyMap<WantedColumn, Column>,
): void {
  const table = draft.tables.get(wanted)!
  const missing = wanted.columns.filter((want) => !draft.columns.has(want))
  for (const want of missing) {
    table.columns.push(newColumn(draft, want, false))
    draft.alter(table, `ADD COLUMN ${defineColumn(draft, want, false)}`)
    const source = copies.get(want)
    if (!source) continue
    const value = `CAST(${quoteName(source.name)} AS ${draft.site.flavor.columnType(want.kind)})`
    draft.add(`UPDATE ${draft.quote(table)} SET ${quoteName(want.name)} = ${value}`)
  }
  addReferences(draft, table, missing)
}

import type { Model, ResourceType } from '../../schema/model.js'
import type { Leftover } from '../sql/connection.js'
import { keyTable, keyTableSql } from '../sql/idempotency.js'
import { Blueprint, type Bond, type WantedColumn, type WantedTable } from './blueprint.js'
import { addColumns, matchAttributes, nameColumns } from './columns.js'
import { Draft, type Step } from './draft.js'
import { createIndexes, liftUniqueness, wantedIndexes } from './indexes.js'
import { save, type Column } from './inventory.js'
import { matchLinks } from './link-sources.js'
import { copyLinks, recordLinks } from './links.js'
import { readRecord, writeRecord } from './record.js'
import { applyRenames } from './renames.js'
import { relaxColumns, requireFields } from './required.js'
import type { Site } from './site.js'
import { createSchemas, createTables, matchTables, nameTables } from './tables.js'

export interface Plan {
  /** The changes to tables. */
  readonly changes: readonly Step[]
  /** The statements that bring the record up to date. They can be needed with no change. */
  readonly record: readonly Step[]
  readonly leftovers: ReadonlyMap<ResourceType, readonly Leftover[]>
}

/** Works out what makes the database fit the model. It reads, and changes nothing. */
export async function planMigration(site: Site, model: Model): Promise<Plan> {
  const blueprint = new Blueprint(model, site.home)
  if (blueprint.tables.length === 0) return { changes: [], record: [], leftovers: new Map() }
  const recorded = await readRecord(site)
  const before = JSON.stringify(save(recorded.inventory))
  const draft = new Draft(site, blueprint, recorded.inventory)
  await change(draft)
  const [keys] = await site.describe([{ name: keyTable, schema: site.home }])
  if (!keys) for (const sql of keyTableSql(site.home)) draft.add(sql)
  const unchanged = before === JSON.stringify(save(draft.inventory))
  const record = unchanged ? [] : writeRecord(site, recorded).map((sql) => ({ sql }))
  return { changes: draft.steps, record, leftovers: leftoversOf(draft) }
}

async function change(draft: Draft): Promise<void> {
  const { tables, bonds } = draft.blueprint
  await applyRenames(draft)
  await matchTables(draft)
  const moves = await matchLinks(draft)
  const existing = tables.filter((table) => draft.tables.has(table))
  const missing = tables.filter((table) => !draft.tables.has(table))
  const copies = new Map<WantedColumn, Column>()
  for (const table of existing) {
    for (const [to, from] of await matchAttributes(draft, table)) copies.set(to, from)
  }

  await createSchemas(draft)
  await nameTables(draft)
  for (const table of existing) await nameColumns(draft, table)
  createTables(draft, missing)
  for (const table of existing) addColumns(draft, table, copies)
  for (const move of moves) copyLinks(draft, move)

  const filled = new Set([...copies.keys(), ...moves.flatMap(({ bond }) => bond.theirs)])
  const names = new Set(draft.inventory.tables.flatMap((t) => t.indexes.map(({ name }) => name)))
  const bondsIn = new Map<WantedTable, Bond[]>(tables.map((table) => [table, []]))
  for (const bond of bonds) bondsIn.get(bond.table)!.push(bond)
  for (const table of tables) {
    const indexes = wantedIndexes(table, bondsIn.get(table)!)
    liftUniqueness(draft, table, indexes)
    relaxColumns(draft, table)
    await requireFields(draft, table, filled)
    await createIndexes(draft, table, indexes, names)
    recordFields(draft, table)
  }
  recordLinks(draft)
}

function recordFields(draft: Draft, wanted: WantedTable): void {
  if (wanted.type?.renamedFrom) draft.tables.get(wanted)!.renamedFrom = wanted.type.renamedFrom
  for (const want of wanted.columns) {
    if (want.field?.kind !== 'attribute') continue
    const column = draft.columns.get(want)!
    column.attribute = want.field.name
    if (want.field.renamedFrom) column.renamedFrom = want.field.renamedFrom
  }
}

/** The foreign keys of relationships that are gone, by the datatype that they point at. */
function leftoversOf(draft: Draft): Map<ResourceType, Leftover[]> {
  const { blueprint, inventory, site } = draft
  const types = new Map([...blueprint.model.types.values()].map((t) => [blueprint.label(t), t]))
  const used = new Set(draft.columns.values())
  const leftovers = new Map<ResourceType, Leftover[]>()
  // The records of a datatype that is gone keep their links, and so hold on to their targets.
  const served = inventory.tables.filter(({ datatype }) => !datatype || types.has(datatype))
  for (const { name, schema = site.home, datatype, columns } of served) {
    for (const column of columns) {
      const target = column.target && !used.has(column) ? types.get(column.target) : undefined
      if (!target?.table.managed) continue
      const leftover = { table: { name, schema }, column: column.name, join: !datatype }
      leftovers.set(target, [...(leftovers.get(target) ?? []), leftover])
    }
  }
  return leftovers
}

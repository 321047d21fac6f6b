import type { Field, ResourceType } from '../../schema/model.js'
import { sqlName } from '../../schema/sql-names.js'
import { placeOf, type Blueprint, type WantedColumn, type WantedTable } from './blueprint.js'
import { nameKey, type Column, type Inventory, type Table } from './inventory.js'
import { Probes } from './probes.js'
import { MigrationError, quoteName, quoteTable, type Site } from './site.js'

export interface Step {
  readonly sql: string
  /** What to say if the data does not allow it. */
  readonly complaint?: string
}

/** A migration while it is worked out. */
export class Draft {
  readonly steps: Step[] = []
  readonly probes: Probes
  /** What serves each wanted table and column. */
  readonly tables = new Map<WantedTable, Table>()
  readonly columns = new Map<WantedColumn, Column>()
  /** Tables and columns whose data goes on somewhere else. */
  readonly superseded = new Set<Table | Column>()

  constructor(
    readonly site: Site,
    readonly blueprint: Blueprint,
    readonly inventory: Inventory,
  ) {
    this.probes = new Probes(site)
  }

  add(sql: string, complaint?: string): void {
    this.steps.push({ sql, complaint })
  }

  alter(table: Table, change: string, complaint?: string): void {
    this.add(`ALTER TABLE ${this.quote(table)} ${change}`, complaint)
  }

  quote(table: Pick<Table, 'name' | 'schema'>): string {
    return quoteTable(this.site, table)
  }

  tableOf(label: string): Table | undefined {
    return this.inventory.tables.find((table) => table.datatype === label)
  }

  columnsOf(wanted: readonly WantedColumn[]): Column[] {
    return wanted.map((column) => this.columns.get(column)!)
  }

  renameTable(table: Table, name = this.spareTableName(table)): void {
    this.alter(table, `RENAME TO ${quoteName(name)}`)
    table.name = name
  }

  renameColumn(table: Table, column: Column, name = spareColumnName(table, column)): void {
    this.alter(table, `RENAME COLUMN ${quoteName(column.name)} TO ${quoteName(name)}`)
    column.name = name
  }

  spareTableName({ name, schema }: Table): string {
    const taken = new Set([...this.inventory.tables, ...this.blueprint.tables].map(nameKey))
    return freeName([name, 'old'], (each) => taken.has(nameKey({ name: each, schema })))
  }
}

function spareColumnName({ columns }: Table, { name }: Column): string {
  return freeName([name, 'old'], (each) => columns.some((column) => column.name === each))
}

export function freeName(parts: string[], isTaken: (name: string) => boolean): string {
  let name = sqlName(...parts)
  for (let number = 2; isTaken(name); number++) name = sqlName(...parts, String(number))
  return name
}

export function complain(subject: ResourceType | Field, message: string): string {
  return `${placeOf(subject)}: ${message}`
}

export function refuse(subject: ResourceType | Field, message: string): MigrationError {
  return new MigrationError(complain(subject, message))
}

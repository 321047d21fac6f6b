import type { ValueKind } from '../../schema/definition.js'
import type { ValueType } from '../../schema/model.js'
import type { TableInfo, TableName } from '../sql/catalog.js'

/** What a managed column holds. */
export type ColumnKind = ValueKind | `${ValueKind}[]` | 'uuid'

export const textType: ValueType = { kind: 'string', list: false, constraints: {} }

/** What differs between the databases in the SQL that makes tables. */
export interface Flavor {
  /** `mapped` is for a column that holds the key of a mapped table, and is compared with it. */
  columnType(kind: ColumnKind, mapped?: boolean): string
  /** The type and constraints of a primary key that the database numbers. */
  readonly numberedKey: string
  /** Ends the definition of a join table. */
  readonly joinOptions: string
  /** Whether a foreign key is part of its column, or is added once its target exists. */
  readonly inlineReferences: boolean
  /** Whether one query may hold several statements. */
  readonly runsScripts: boolean
  /** What the planner sorts a column by. */
  sortKey(column: string, kind: ColumnKind): string
  /** A canonical value as SQL text, so that a migration can be printed and run elsewhere. */
  literal(type: ValueType, value: unknown): string
}

/** A database as a migration sees it, inside one transaction. */
export interface Site {
  readonly flavor: Flavor
  /** The schema of the tables that name none. A database with no schemas has none. */
  readonly home?: string
  query(sql: string): Promise<unknown[][]>
  describe(tables: readonly TableName[]): Promise<(TableInfo | undefined)[]>
  hasSchema(name: string): Promise<boolean>
}

/** The database cannot be brought in line with the datatypes. Nothing has been changed. */
export class MigrationError extends Error {
  override readonly name = 'MigrationError'
}

export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`
}

export function quoteTable({ home }: Pick<Site, 'home'>, { name, schema }: TableName): string {
  const within = schema ?? home
  return within ? `${quoteName(within)}.${quoteName(name)}` : quoteName(name)
}

export function quoteNames(named: readonly { name: string }[]): string {
  return named.map(({ name }) => quoteName(name)).join(', ')
}

import type { ResourceType, Table } from '../../schema/model.js'

/** SQL text. A planner reuses the same object for the same text, so drivers can prepare it once. */
export interface Statement {
  readonly sql: string
  /** Runs too seldom to be worth keeping, or is several statements. */
  readonly unprepared?: boolean
}

/**
 * Runs a statement and gives its rows as arrays. SQLite values come as better-sqlite3 gives them,
 * without safe integers; PostgreSQL values come as the server's own text, or null.
 */
export interface Connection {
  query(statement: Statement, parameters: readonly unknown[]): Promise<unknown[][]>
}

/** The database refused a statement because of the data in it. Drivers throw this. */
export class Violation extends Error {
  override readonly name = 'Violation'

  constructor(
    readonly reason: 'unique' | 'foreign-key' | 'not-null' | 'check' | 'value',
    /** The columns at fault, where the database tells. */
    readonly columns: readonly string[] = [],
    cause?: unknown,
    /** Their table, where the database tells. */
    readonly table?: string,
    /** The position of the parameter at fault, where the database tells that instead. */
    readonly parameter?: number,
  ) {
    super(`The database refused the data (${reason}).`, { cause })
  }
}

export interface ColumnInfo {
  /**
   * SQLite: the declared type in upper case. PostgreSQL: the `pg_type.typname` with domains
   * resolved (`int4`, `timestamptz`), `enum` for any enum, and the item's for an array.
   */
  readonly type: string
  /** PostgreSQL: the name to cast to, quoted and with no modifiers; the item's for an array. */
  readonly castTo?: string
  readonly array?: boolean
  readonly nullable: boolean
  readonly hasDefault: boolean
  /** PostgreSQL: the sequence that numbers the column, as `regclass` text. */
  readonly sequence?: string
  /** PostgreSQL: the type's modifier, which holds a length or a precision; -1 for none. */
  readonly modifier?: number
  /** SQLite: part of a foreign key. Its errors do not say which one failed. */
  readonly references?: boolean
}

/** A foreign key that a removed relationship has left in a managed table. */
export interface Leftover {
  readonly table: Pick<Table, 'name' | 'schema'>
  readonly column: string
  /** In a join table, where a link is a row. */
  readonly join: boolean
}

/** What the database says of the model's tables, read once they are ready. */
export interface Catalog {
  /** Knows every column that the model names, in managed and mapped tables. */
  column(table: Table, name: string): ColumnInfo
  /** The schema to name a table with, if any. */
  schemaOf(table: Table): string | undefined
  /** Those that point at `type`, and would keep its records from being deleted. */
  leftovers(type: ResourceType): readonly Leftover[]
}

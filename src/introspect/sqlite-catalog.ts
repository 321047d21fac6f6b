import type { Database } from 'better-sqlite3'
import type { Catalog, Column, Note, Table } from './catalog.js'
import { constantOf, sqliteChoices } from './sql-text.js'
import { readForeignKeys, readUniques } from './sqlite-constraints.js'
import { declaredValue, findingSql, fittingValue } from './sqlite-values.js'
import { withChoices } from './values.js'

const sampleSize = 10_000

interface TableRow {
  name: string
  type: 'table' | 'view' | 'virtual'
  withoutRowId: number
  sql: string
}

interface ColumnRow {
  name: string
  type: string
  notnull: number
  dflt_value: string | null
  pk: number
  hidden: number
}

const quote = (name: string): string => `"${name.replaceAll('"', '""')}"`

export function readSqliteCatalog(db: Database): Catalog {
  const listing = `SELECT list.name, list.type, list.wr AS withoutRowId, entry.sql
    FROM pragma_table_list AS list
    JOIN sqlite_schema AS entry ON entry.name = list.name AND entry.type IN ('table', 'view')
    WHERE list.schema = 'main' AND list.type <> 'shadow' AND list.name NOT GLOB 'sqlite_*'
    ORDER BY list.name`
  const notes: Note[] = []
  const tables: Table[] = []
  for (const row of db.prepare<[], TableRow>(listing).all()) {
    try {
      if (row.type === 'virtual') throw new Error('it is a virtual table')
      tables.push(readTable(db, row, notes))
    } catch (error) {
      // A broken view is one table's fault. A locked or damaged file is not.
      if (/^SQLITE_(?!ERROR)/.test((error as { code?: string }).code ?? '')) throw error
      notes.push({ subject: row.name, message: `left out: ${(error as Error).message}` })
    }
  }
  return { tables, notes }
}

function readTable(db: Database, table: TableRow, notes: Note[]): Table {
  const { name } = table
  const rows = db.prepare<[string], ColumnRow>('SELECT * FROM pragma_table_xinfo(?)').all(name)
  const key = rows.filter((row) => row.pk > 0).sort((left, right) => left.pk - right.pk)
  const view = table.type === 'view'
  return {
    name,
    view,
    columns: readColumns(db, table, rows, notes),
    writable: !view && isWritable(db, name, notes),
    primaryKey: key.map((row) => row.name),
    rowId: view || table.withoutRowId ? undefined : rowIdBeside(rows),
    uniques: readUniques(db, name),
    foreignKeys: readForeignKeys(db, name),
  }
}

function rowIdBeside(rows: readonly ColumnRow[]): Column | undefined {
  const taken = rows.map((row) => row.name.toLowerCase())
  const name = ['rowid', '_rowid_', 'oid'].find((each) => !taken.includes(each))
  if (!name) return undefined
  return { name, value: { type: 'integer' }, notNull: true, hasDefault: true, generated: false }
}

function readColumns(db: Database, table: TableRow, rows: ColumnRow[], notes: Note[]): Column[] {
  const findings = sample(db, table.name, rows)
  const choices = sqliteChoices(table.sql)
  // Only the key that stands for the rowid, and so numbers itself, has no index of its own.
  const keyIndex = "SELECT 1 FROM pragma_index_list(?) WHERE origin = 'pk'"
  const numbered = db.prepare(keyIndex).get(table.name) === undefined
  return rows.map((row, at) => {
    const declared = declaredValue(row.type)
    const value = fittingValue(declared, findings[at]!)
    if (declared.type && value.type !== declared.type && row.pk === 0) {
      const message = `served as ${value.type}: not all its values fit ${row.type}`
      notes.push({ subject: `${table.name}.${row.name}`, message })
    }
    return {
      name: row.name,
      value: withChoices(value, choices.get(row.name.toLowerCase())),
      notNull: row.notnull === 1 || row.pk > 0,
      hasDefault: !/^null$/i.test(row.dflt_value ?? 'null') || (row.pk > 0 && numbered),
      constant: constantOf(row.dflt_value),
      generated: row.hidden > 1,
    }
  })
}

function sample(db: Database, table: string, rows: readonly ColumnRow[]): string[][] {
  const findings = rows.map(
    ({ name, type }) => `group_concat(DISTINCT ${findingSql(quote(name), declaredValue(type))})`,
  )
  const query = `SELECT ${findings.join()} FROM (SELECT * FROM ${quote(table)} LIMIT ${sampleSize})`
  const found = db.prepare(query).raw().get() as (string | null)[]
  return found.map((list) => list?.split(',') ?? [])
}

/** Preparing a write runs nothing, yet finds broken foreign keys and triggers. */
function isWritable(db: Database, table: string, notes: Note[]): boolean {
  try {
    db.prepare(`INSERT INTO ${quote(table)} DEFAULT VALUES`)
    db.prepare(`DELETE FROM ${quote(table)}`)
    return true
  } catch (error) {
    const message = `read-only: SQLite refuses writes to it (${(error as Error).message})`
    notes.push({ subject: table, message })
    return false
  }
}

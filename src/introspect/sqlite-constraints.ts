import type { Database } from 'better-sqlite3'
import type { OnDelete } from '../schema/definition.js'
import type { ForeignKey } from './catalog.js'

export function readUniques(db: Database, table: string): string[][] {
  const query = `SELECT json_group_array(part.name) FROM pragma_index_list(?) AS list
    JOIN pragma_index_info(list.name) AS part
    WHERE list."unique" AND NOT list.partial AND list.origin <> 'pk'
    GROUP BY list.name HAVING count(part.name) = count(*) ORDER BY list.name`
  const lists = db.prepare<[string], string>(query).pluck().all(table)
  return lists.map((list) => JSON.parse(list) as string[])
}

interface KeyRow {
  target: string
  columns: string
  targetColumns: string
  action: string
}

// A foreign key may spell names in any letter case, and may leave out the columns of a primary key.
const foreignKeys = `
  SELECT coalesce(target.name, part."table") AS target, part.on_delete AS action,
    json_group_array(part."from") AS columns,
    json_group_array(coalesce(
      (SELECT name FROM pragma_table_xinfo(target.name)
        WHERE iif(part."to" IS NULL, pk = part.seq + 1, name = part."to" COLLATE NOCASE)),
      part."to", '')) AS targetColumns
  FROM pragma_foreign_key_list(?) AS part
  LEFT JOIN sqlite_schema AS target
    ON target.type = 'table' AND target.name = part."table" COLLATE NOCASE
  GROUP BY part.id ORDER BY part.id DESC`

const actions: Partial<Record<string, OnDelete>> = { CASCADE: 'cascade', 'SET NULL': 'clear' }

export function readForeignKeys(db: Database, table: string): ForeignKey[] {
  const rows = db.prepare<[string], KeyRow>(foreignKeys).all(table)
  return rows.map((row) => ({
    columns: JSON.parse(row.columns) as string[],
    target: { name: row.target },
    targetColumns: JSON.parse(row.targetColumns) as string[],
    onDelete: actions[row.action] ?? 'restrict',
  }))
}

import { sql } from 'kysely'
import type { Key, ResourceType, Table } from '../../schema/model.js'
import { equal, place, type Builder, type Compiled } from './builder.js'
import type { Leftover } from './connection.js'
import type { Bind, Sql } from './dialect.js'
import type { Column, JoinEdge } from './layout.js'
import { Projection } from './projection.js'

// The statements that write. Each says what it expects in its slots.

export interface CompiledInsert extends Compiled {
  readId(raw: readonly unknown[]): string | null
}

/** One direction of a join table. */
export interface Links {
  readonly table: Table
  readonly from: readonly Column[]
  readonly to: readonly Column[]
  readonly fromKey: Key
  readonly toKey: Key
}

const same = <T>(value: T): T => value
const slot = <T>(builder: Builder, at: number): Bind<T> => builder.bindSlot(at, same<T>)
const names = (columns: readonly { name: string }[]): Sql =>
  sql.join(columns.map(({ name }) => sql.id(name)))

export function linksOf({ layout }: Builder, edge: JoinEdge, mirrored: boolean): Links {
  const { from, to } = layout.join(edge)
  const keys = { fromKey: edge.relationship.owner.key, toKey: edge.target.key }
  return { table: edge.table, from: mirrored ? to : from, to: mirrored ? from : to, ...keys }
}

/** Slots: a value for each column. */
export function compileInsert(
  builder: Builder,
  type: ResourceType,
  columns: readonly Column[],
): CompiledInsert {
  const returned = new Projection()
  const readId = returned.id(place(type.table.name, builder.layout.key(type)))
  const values = sql.join(columns.map((_, at) => slot(builder, at)(same)))
  const row = columns.length > 0 ? sql`(${names(columns)}) VALUES (${values})` : sql`DEFAULT VALUES`
  const table = builder.layout.table(type.table)
  const insert = sql`INSERT INTO ${table} ${row} RETURNING ${sql.join(returned.columns)}`
  return { ...builder.compile(insert), readId }
}

/** Slots: the ids, then a value for each column. */
export function compileUpdate(
  builder: Builder,
  type: ResourceType,
  columns: readonly Column[],
): Compiled {
  const { alias, id } = builder.source(type)
  const set = columns.map(({ name }, at) => sql`${sql.id(name)} = ${slot(builder, at + 1)(same)}`)
  const where = builder.idIn(id, type.key, slot(builder, 0))
  return builder.compile(
    sql`UPDATE ${builder.from(type.table, alias)} SET ${sql.join(set)} WHERE ${where}`,
  )
}

/** Deletes the rows whose `columns` hold one of the ids. Slots: the ids. */
export function compileDelete(
  builder: Builder,
  table: Table,
  columns: readonly Column[],
  key: Key,
): Compiled {
  const alias = builder.alias()
  const where = builder.idIn(place(alias, columns), key, slot(builder, 0))
  return builder.compile(sql`DELETE FROM ${builder.from(table, alias)} WHERE ${where}`)
}

/** Removes the links that a leftover has to records of `type`. Slots: the ids. */
export function compileForget(builder: Builder, type: ResourceType, leftover: Leftover): Compiled {
  const { name, schema } = leftover.table
  const [table, column] = [schema ? sql.id(schema, name) : sql.id(name), sql.id(leftover.column)]
  const { codec } = builder.layout.key(type)[0]!
  const where = builder.idIn([{ codec, comparable: column }], type.key, slot(builder, 0))
  const change = leftover.join
    ? sql`DELETE FROM ${table}`
    : sql`UPDATE ${table} SET ${column} = NULL`
  return builder.compile(sql`${change} WHERE ${where}`)
}

/** Slots: our id, and the targets' ids. */
export function compileLink(
  builder: Builder,
  { table, from, to, fromKey, toKey }: Links,
): Compiled {
  const [alias, given] = [builder.alias(), builder.alias()]
  const targets = to.map(({ codec }, at) => ({ codec, comparable: sql.id(given, `v${at}`) }))
  const row = [
    ...builder.idParts(from, fromKey, slot(builder, 0)),
    ...targets.map((each) => each.comparable),
  ]
  const ours = builder.idIs(place(alias, from), fromKey, slot(builder, 0))
  // A mapped table may have no unique index for ON CONFLICT to go by.
  const present = sql`SELECT 1 FROM ${builder.from(table, alias)} WHERE ${ours} AND ${equal(place(alias, to), targets)}`
  const rows = sql`SELECT ${sql.join(row)} FROM (${builder.idRows(to, toKey, slot(builder, 1))}) AS ${sql.id(given)}`
  const into = sql`${builder.layout.table(table)} (${names([...from, ...to])})`
  return builder.compile(
    sql`INSERT INTO ${into} ${rows} WHERE NOT EXISTS (${present}) ON CONFLICT DO NOTHING`,
  )
}

/** Slots: our id, and the targets' ids. */
export function compileUnlink(
  builder: Builder,
  { table, from, to, fromKey, toKey }: Links,
): Compiled {
  const alias = builder.alias()
  const ours = builder.idIs(place(alias, from), fromKey, slot(builder, 0))
  const theirs = builder.idIn(place(alias, to), toKey, slot(builder, 1))
  return builder.compile(sql`DELETE FROM ${builder.from(table, alias)} WHERE ${ours} AND ${theirs}`)
}

/**
 * Moves a PostgreSQL sequence past an id that a client chose. No rollback moves it back, so it stops
 * at half its range: one request, even a refused one, could otherwise use up every number.
 * Slots: the sequence, the id.
 */
export function compileAdvance(builder: Builder): Compiled {
  const sequence = sql`${slot(builder, 0)(same)}::regclass`
  const id = sql`${slot(builder, 1)(same)}::int8`
  const half = sql`(SELECT seqmax / 2 FROM pg_sequence WHERE seqrelid = ${sequence})`
  const allowed = sql`has_sequence_privilege(${sequence}, 'UPDATE') AND ${id} <= ${half}`
  const behind = sql`${id} > coalesce(pg_sequence_last_value(${sequence}), 0)`
  return builder.compile(
    sql`SELECT CASE WHEN ${allowed} THEN CASE WHEN ${behind} THEN setval(${sequence}, ${id}) END END`,
  )
}

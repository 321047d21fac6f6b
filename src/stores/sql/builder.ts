import { createQueryId, sql } from 'kysely'
import { splitId } from '../../schema/ids.js'
import type { Key, ResourceType, Table } from '../../schema/model.js'
import type { Statement } from './connection.js'
import type { Bind, Dialect, Sql, Term } from './dialect.js'
import type { Column, Layout } from './layout.js'

/** A statement, and how to get its parameters from the slots of any plan of its shape. */
export interface Compiled {
  readonly statement: Statement
  bind(slots: readonly unknown[]): unknown[]
}

/** A table as it appears in one statement. */
export interface Source {
  readonly type: ResourceType
  readonly alias: string
  /** Where its id is read from. */
  readonly id: readonly Placed[]
}

export interface Placed extends Term {
  readonly column: Sql
}

interface Parameter {
  read(slots: readonly unknown[]): unknown
}

export const TRUE = sql`1 = 1`
export const FALSE = sql`1 = 0`

export function allOf(parts: readonly Sql[]): Sql {
  return parts.length > 1 ? sql`(${sql.join(parts, sql` AND `)})` : (parts[0] ?? TRUE)
}

export function anyOf(parts: readonly Sql[]): Sql {
  return parts.length > 1 ? sql`(${sql.join(parts, sql` OR `)})` : (parts[0] ?? FALSE)
}

export function place(alias: string, columns: readonly Column[]): Placed[] {
  return columns.map(({ name, codec }) => {
    const column = sql.id(alias, name)
    return { column, codec, comparable: codec.comparable(column) }
  })
}

export function comparables(terms: readonly Term[]): Sql {
  return sql.join(terms.map((term) => term.comparable))
}

export function equal(left: readonly Term[], right: readonly Term[]): Sql {
  return allOf(
    left.map(({ comparable, codec }, at) => {
      const other = right[at]!
      if (codec.type === other.codec.type) return sql`${comparable} = ${other.comparable}`
      return sql`CAST(${comparable} AS text) = CAST(${other.comparable} AS text)`
    }),
  )
}

/** The state of one statement while it is put together: its aliases and its parameters. */
export class Builder {
  readonly dialect: Dialect
  private readonly commonTables: Sql[] = []
  private aliases = 0

  constructor(
    readonly layout: Layout,
    private readonly slots: readonly unknown[] = [],
  ) {
    this.dialect = layout.dialect
  }

  alias(): string {
    return `jsonapi_${this.aliases++}`
  }

  source(type: ResourceType): Source {
    const alias = this.alias()
    return { type, alias, id: place(alias, this.layout.key(type)) }
  }

  from(table: Table, alias: string): Sql {
    return sql`${this.layout.table(table)} AS ${sql.id(alias)}`
  }

  /** Parameters that read from whatever a later plan has in the place of `part`. */
  bindTo<P extends object, T>(part: P, pick: (part: P) => T): Bind<T> {
    return this.bindSlot(this.slots.indexOf(part), pick)
  }

  bindSlot<P, T>(slot: number, pick: (part: P) => T): Bind<T> {
    return (convert) => sql.val<Parameter>({ read: (slots) => convert(pick(slots[slot] as P)) })
  }

  /** One typed parameter for each part of an id. */
  idParts(terms: readonly Pick<Term, 'codec'>[], key: Key, id: Bind<string>): Sql[] {
    return terms.map(({ codec }, at) =>
      this.dialect.typed(
        codec,
        id((value) => codec.operand(splitId(key, value)[at]!)),
      ),
    )
  }

  idIs(terms: readonly Term[], key: Key, id: Bind<string>): Sql {
    const parts = this.idParts(terms, key, id)
    return allOf(terms.map((term, at) => sql`${term.comparable} = ${parts[at]}`))
  }

  idIn(terms: readonly Term[], key: Key, ids: Bind<readonly string[]>): Sql {
    if (terms.length === 1) return this.dialect.inList(terms[0]!, ids)
    return sql`(${comparables(terms)}) IN (${this.idRows(terms, key, ids)})`
  }

  idRows(terms: readonly Pick<Term, 'codec'>[], key: Key, ids: Bind<readonly string[]>): Sql {
    const codecs = terms.map((term) => term.codec)
    return this.dialect.rows(codecs, (convert) =>
      ids((values) => convert(values.map((id) => splitId(key, id)))),
    )
  }

  /** Adds a table that is computed once for the whole statement, and returns its name. */
  materialize(columns: readonly string[], select: Sql): string {
    const name = this.alias()
    const heading = sql.join(columns.map((column) => sql.id(column)))
    this.commonTables.push(sql`${sql.id(name)} (${heading}) AS MATERIALIZED (${select})`)
    return name
  }

  compile(body: Sql): Compiled {
    const whole = this.commonTables.length ? sql`WITH ${sql.join(this.commonTables)} ${body}` : body
    const query = this.dialect.compiler().compileQuery(whole.toOperationNode(), createQueryId())
    const parameters = query.parameters as readonly Parameter[]
    return {
      // Copied, since the compiler's text is a rope that would keep its many pieces in memory.
      statement: { sql: Buffer.from(query.sql).toString() },
      bind: (slots) => parameters.map((parameter) => parameter.read(slots)),
    }
  }
}

import { PostgresQueryCompiler, sql } from 'kysely'
import type { Member, ValueType } from '../../schema/model.js'
import type { Codec, Dialect, Sql, Term } from '../sql/dialect.js'
import { keyCodec, valueCodec } from './codecs.js'
import { withinLimits } from './column-limits.js'

const same = (value: unknown): unknown => value
const textColumn = { type: 'text', nullable: true, hasDefault: false }

function cast({ type }: Codec, parameter: Sql, suffix = ''): Sql {
  return type ? sql`${parameter}::${sql.raw(type + suffix)}` : parameter
}

const dayFirst = '^[0-9]{4}-[0-9]{1,2}-[0-9]{1,2}'
const numeral = '^-?[0-9]+([.][0-9]+)?([eE][-+]?[0-9]+)?$'
const whole = '^-?[0-9]{1,19}$'

/** A member may have been stored as another type, and one failed cast fails the whole statement. */
const castable: Partial<Record<ValueType['kind'], string>> = {
  boolean: '^(true|false|0|1)$',
  integer: whole,
  bigint: whole,
  float: numeral,
  decimal: numeral,
  date: dayFirst,
  day: dayFirst,
}

function member(column: Sql, path: readonly Member[]): Term {
  const { value } = path.at(-1)!
  const location = sql.lit(`{${path.map(({ name }) => `"${name}"`).join()}}`)
  const text = sql`((${column}::jsonb #>> ${location}) COLLATE "C")`
  const pattern = value.list ? undefined : castable[value.kind]
  const raw = pattern ? sql`(CASE WHEN ${text} ~ ${sql.lit(pattern)} THEN ${text} END)` : text
  const codec = valueCodec(value, textColumn, true)
  return { codec, comparable: codec.comparable(raw) }
}

/** `foldCollation` is one that knows the letter case of all Unicode, if the server has any. */
export function postgresDialect({ foldCollation }: { foldCollation?: string }): Dialect {
  const collate = sql.id(foldCollation ?? 'default')
  const fold = (text: Sql): Sql => sql`upper(lower(${text} COLLATE ${collate}))`
  return {
    compiler: () => new PostgresQueryCompiler(),
    codec: (value, column, managed) => withinLimits(valueCodec(value, column, managed), column),
    keyCodec: (kind, column) => withinLimits(keyCodec(kind, column), column),
    member,
    typed: cast,
    plansSemiJoins: true,
    ordersByFixedKeys: true,
    lock: (mode, alias) =>
      sql` FOR ${sql.raw(mode === 'delete' ? '' : 'NO KEY ')}UPDATE OF ${alias}`,

    rows(codecs, rows) {
      const lists = codecs.map((codec, at) =>
        cast(
          codec,
          rows((all) => all.map((row) => codec.operand(row[at]!))),
          '[]',
        ),
      )
      const names = sql.join(codecs.map((_, at) => sql.id(`v${at}`)))
      return sql`SELECT * FROM unnest(${sql.join(lists)}) AS given (${names})`
    },

    inList({ comparable, codec }, values) {
      return sql`${comparable} = ANY(${cast(
        codec,
        values((all) => all.map(codec.operand)),
        '[]',
      )})`
    },

    matchText(operator, comparable, value) {
      const [text, part] = [sql`${comparable}::text`, sql`${value(same)}::text`]
      if (operator === 'contains') return sql`strpos(${text}, ${part}) > 0`
      if (operator === 'icontains') return sql`strpos(${fold(text)}, ${fold(part)}) > 0`
      if (operator === 'startsWith') return sql`starts_with(${text}, ${part})`
      return sql`right(${text}, length(${part})) = ${part}`
    },

    has(list, item: ValueType, column, value) {
      if (!column?.array)
        return sql`${list}::jsonb @> ${value((each) => JSON.stringify([each]))}::jsonb`
      const codec = valueCodec({ ...item, list: false }, { ...column, array: false }, true)
      // An address reads without "/32" in the text of its array, and with it when cast alone.
      const items = column.type === 'inet' ? sql`${list}::text` : list
      return sql`${cast(codec, value(codec.operand))} = ANY(${cast(codec, items, '[]')})`
    },
  }
}

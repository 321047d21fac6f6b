import { createQueryId, sql, SqliteQueryCompiler } from 'kysely'
import type { KeyKind, ValueKind } from '../../schema/definition.js'
import type { ValueType } from '../../schema/model.js'
import { canonicalDecimal, fitsInt64 } from '../../schema/values/decimal.js'
import type { ColumnInfo } from '../sql/connection.js'
import type { Codec, Sql } from '../sql/dialect.js'
import { decodeDecimal, decodeJson, plainCodec } from '../sql/plain-codec.js'
import { mappedNumber } from './mapped-number.js'

// better-sqlite3 binds every number as a double, and reads integers as doubles too.
function toInteger(value: unknown): bigint {
  const integer = BigInt(value as string | number | boolean)
  if (BigInt.asIntN(64, integer) === integer) return integer
  throw new RangeError('An integer must fit in 64 bits.')
}

const asText = (column: Sql): Sql => sql`CAST(${column} AS TEXT)`

const integer: Codec = { ...plainCodec, encode: toInteger, operand: toInteger }
const boolean: Codec = { ...integer, decode: Boolean }
const bigint: Codec = { ...integer, output: asText, position: asText, fromPosition: toInteger }
const json: Codec = { ...plainCodec, decode: decodeJson, encode: (value) => JSON.stringify(value) }
const binary: Codec = {
  ...plainCodec,
  output: (column) => sql`CAST(${column} AS BLOB)`,
  decode: (raw) => (raw as Buffer).toString('base64'),
  encode: (value) => Buffer.from(value as string, 'base64'),
}

const managed: Record<Exclude<ValueKind, 'decimal'>, Codec> = {
  string: plainCodec,
  float: plainCodec,
  date: plainCodec,
  day: plainCodec,
  integer,
  boolean,
  bigint,
  binary,
  json,
  object: json,
}

/** The codec for the columns that the library makes itself. */
export function managedCodec({ kind, list, scale }: ValueType): Codec {
  if (list) return json
  if (kind !== 'decimal') return managed[kind]
  return {
    ...plainCodec,
    decode: (raw) => decodeDecimal(raw, scale),
    // With no padding, a later change of scale leaves stored values equal to new ones.
    encode: (value) => canonicalDecimal(value as string),
    comparable: decimalKeySql,
    present: (key) => sql`${key} >= ''`,
    operand: (value) => decimalKey(canonicalDecimal(value as string)!),
  }
}

// SQLite has no exact decimals, so they are text, compared by a key that sorts as the numbers do:
// the sign, the length of the whole part, and the digits; for negative numbers, all inverted.
// The key is plain SQL so that other programs can still write to a table that indexes it.
const inverted = 'jihgfedcba'

function decimalKey(value: string): string {
  const point = `${value}.`.indexOf('.') + 1
  if (!value.startsWith('-')) return `p${1000 + point}${value}`
  return `n${9999 - point}${value.replace(/\d/g, (digit) => inverted[Number(digit)]!)}~`
}

function decimalKeySql(value: Sql): Sql {
  const point = sql`instr(${value} || '.', '.')`
  const digits = [...inverted].reduce(
    (text, letter, digit) => sql`replace(${text}, ${sql.lit(String(digit))}, ${sql.lit(letter)})`,
    value,
  )
  const negative = sql`'n' || (9999 - ${point}) || ${digits} || '~'`
  return sql`(CASE WHEN substr(${value}, 1, 1) = '-' THEN ${negative} ELSE 'p' || (1000 + ${point}) || ${value} END)`
}

/** The expression that an index on a managed decimal column must have. */
export function decimalSortKey(columnSql: string): string {
  const node = decimalKeySql(sql.raw(columnSql)).toOperationNode()
  return new SqliteQueryCompiler().compileQuery(node, createQueryId()).sql
}

type Affinity = 'integer' | 'text' | 'none' | 'numeric'

/** SQLite's own rules, from "Datatypes In SQLite", section 3.1. */
function affinityOf({ type }: ColumnInfo): Affinity {
  if (type.includes('INT')) return 'integer'
  if (/CHAR|CLOB|TEXT/.test(type)) return 'text'
  return type === '' || type === 'ANY' || type.includes('BLOB') ? 'none' : 'numeric'
}

export function keyCodec(kind: KeyKind, column: ColumnInfo): Codec {
  if (kind === 'integer' || kind === 'bigint') return bigint
  return affinityOf(column) === 'text' ? plainCodec : { ...plainCodec, output: asText }
}

/** The codec for someone else's column, which may hold a value in any of several forms. */
export function mappedCodec(value: ValueType, column: ColumnInfo): Codec {
  const affinity = affinityOf(column)
  if (value.list) return mappedJson
  switch (value.kind) {
    case 'string':
      return mappedText(affinity)
    case 'boolean':
      return computed(
        boolean,
        (raw) => sql`(lower(${raw}) NOT IN ('0', '0.0', 'false', 'f', 'no', 'n', ''))`,
      )
    case 'date':
      return mappedInstant(affinity)
    case 'day':
      return mappedTime('%Y-%m-%d')
    case 'decimal':
      return mappedNumber(mappedDecimal(value.scale, affinity))
    case 'integer':
    case 'float':
    case 'bigint': {
      const codec = managed[value.kind]
      return mappedNumber(affinity === 'text' ? computed(codec, asNumber) : codec)
    }
    case 'binary':
      return binary
    default:
      return mappedJson
  }
}

const asNumber = (raw: Sql): Sql => sql`CAST(nullif(${raw}, '') AS NUMERIC)`

const mappedJson: Codec = { ...json, absent: (raw) => sql`(${raw} IS NULL OR ${raw} = 'null')` }

function computed(codec: Codec, expression: (raw: Sql) => Sql): Codec {
  return { ...codec, comparable: expression, output: (raw) => codec.output(expression(raw)) }
}

function mappedText(affinity: Affinity): Codec {
  // A column declared NOCASE would otherwise make `eq` ignore case.
  if (affinity === 'text') {
    const decode = String
    return { ...plainCodec, decode, comparable: (raw) => sql`${raw} COLLATE BINARY` }
  }
  const altered = (text: string): boolean =>
    /^\s*[+-]?[\d.]+(e[+-]?\d+)?\s*$/i.test(text) && ![text, 'NaN'].includes(String(Number(text)))
  return {
    ...computed(plainCodec, (raw) => sql`${asText(raw)} COLLATE BINARY`),
    refuses: (value) =>
      affinity !== 'none' && altered(value as string)
        ? 'would be stored as a number, and so changed, by its column'
        : undefined,
  }
}

/** Text in any of SQLite's forms, or a number: Julian days, Unix seconds or milliseconds. */
function formatTime(format: string, raw: Sql): Sql {
  const millis = sql`strftime(${sql.lit(format)}, ${raw} / 1000.0, 'unixepoch')`
  const other = sql`strftime(${sql.lit(format)}, ${raw}, 'auto')`
  return sql`(CASE WHEN abs(${raw} + 0.0) >= 1e11 THEN ${millis} ELSE ${other} END)`
}

function mappedTime(format: string): Codec {
  const time = (raw: Sql): Sql => formatTime(format, raw)
  return { ...computed(plainCodec, time), absent: (raw) => sql`${time(raw)} IS NULL` }
}

function mappedInstant(affinity: Affinity): Codec {
  const asSqliteText = (iso: string): string => iso.replace('T', ' ').replace(/(\.000)?Z$/, '')
  return {
    ...mappedTime('%Y-%m-%dT%H:%M:%fZ'),
    encode: (value) => {
      const seconds = Date.parse(value as string) / 1000
      // Small numbers read as Julian days, and large ones as milliseconds.
      const readsBack = (seconds < 0 || seconds > 5_373_485) && Math.abs(seconds) < 1e11
      return affinity === 'integer' && readsBack ? seconds : asSqliteText(value as string)
    },
  }
}

function mappedDecimal(scale: number | undefined, affinity: Affinity): Codec {
  const toNumber = (value: unknown): number | bigint => {
    const exact = canonicalDecimal(value as string)!
    return !exact.includes('.') && fitsInt64(exact) ? BigInt(exact) : Number(exact)
  }
  const decode = (raw: unknown): unknown => decodeDecimal(raw, scale)
  if (affinity === 'text') return { ...plainCodec, decode, comparable: asNumber, operand: toNumber }
  return {
    ...plainCodec,
    output: (raw) => sql`iif(typeof(${raw}) = 'integer', ${asText(raw)}, ${raw})`,
    decode,
    encode: toNumber,
    operand: toNumber,
    refuses: (value) =>
      canonicalDecimal(String(toNumber(value))) === canonicalDecimal(value as string)
        ? undefined
        : 'must have at most 15 significant digits to be stored exactly',
  }
}

import type { ValueKind } from '../definition.js'
import { canonicalDecimal, compareDecimals, fitsInt64, isExact } from './decimal.js'
import { canonicalDay, canonicalInstant } from './time.js'

export type ScalarKind = Exclude<ValueKind, 'object' | 'json'>
export type Scalar = string | number | boolean

interface ScalarType {
  /** Completes "must be …". */
  expected: string
  /** The canonical form of a JSON value (or a Date, bigint or bytes), or nothing if it is not one. */
  read(value: unknown): Scalar | undefined
  /** The JSON value that a query string's text stands for. */
  fromText?(text: string): unknown
}

const numeral = /^ ?[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i
const numberFromText = (text: string): unknown => (numeral.test(text) ? Number(text) : text)
const booleans = new Map(Object.entries({ true: true, false: false, 1: true, 0: false }))

function readDecimal(value: unknown): string | undefined {
  const exact = typeof value === 'bigint' || (typeof value === 'number' && isExact(value))
  return exact || typeof value === 'string' ? canonicalDecimal(String(value)) : undefined
}

function readBigint(value: unknown): string | undefined {
  const digits = readDecimal(value)
  return digits !== undefined && !digits.includes('.') && fitsInt64(digits) ? digits : undefined
}

function readInstant(value: unknown): string | undefined {
  const text = value instanceof Date ? value.toJSON() : value
  return typeof text === 'string' ? canonicalInstant(text) : undefined
}

function readDay(value: unknown): string | undefined {
  const day = typeof value === 'string' ? canonicalDay(value) : undefined
  // Clients that keep days as Date objects send them back as midnight UTC.
  return day ?? /^(.{10})T00:00:00\.000Z$/.exec(readInstant(value) ?? '')?.[1]
}

function readBinary(value: unknown): string | undefined {
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64')
  if (typeof value !== 'string') return undefined
  const canonical = Buffer.from(value, 'base64').toString('base64')
  const bare = (text: string): string => text.replace(/={1,2}$/, '')
  const given = value.replace(/\s/g, '').replaceAll('-', '+').replaceAll('_', '/')
  return bare(given) === bare(canonical) ? canonical : undefined
}

export const scalars: Record<ScalarKind, ScalarType> = {
  string: {
    expected: 'a string of well-formed Unicode',
    read: (value) => (typeof value === 'string' && value.isWellFormed() ? value : undefined),
  },
  boolean: {
    expected: 'true or false',
    read: (value) => (typeof value === 'boolean' ? value : undefined),
    fromText: (text) => booleans.get(text),
  },
  integer: {
    expected: 'an integer between -(2^53 - 1) and 2^53 - 1',
    // Adding 0 turns -0 into the 0 that a database gives back.
    read: (value) => (Number.isSafeInteger(value) ? (value as number) + 0 : undefined),
    fromText: numberFromText,
  },
  float: {
    expected: 'a finite number',
    read: (value) => (Number.isFinite(value) ? (value as number) + 0 : undefined),
    fromText: numberFromText,
  },
  bigint: { expected: 'a 64-bit integer, as a string if it is past 2^53', read: readBigint },
  decimal: {
    expected: 'a decimal number such as "19.99", as a string if it has over 15 digits',
    read: readDecimal,
  },
  date: { expected: 'an instant such as "2024-03-01T08:00:00Z"', read: readInstant },
  day: { expected: 'a calendar day such as "2024-03-01"', read: readDay },
  binary: { expected: 'base64 text', read: readBinary },
}

export function isScalar(kind: ValueKind): kind is ScalarKind {
  return kind !== 'object' && kind !== 'json'
}

/** Orders two canonical values as the stores do. */
export function compareScalars(kind: ValueKind, left: Scalar, right: Scalar): number {
  if (kind === 'decimal' || kind === 'bigint') return compareDecimals(String(left), String(right))
  if (typeof left !== 'string') return Number(left) - Number(right)
  return Buffer.compare(Buffer.from(left), Buffer.from(String(right)))
}

import type { KeyKind } from './definition.js'
import type { Key } from './model.js'
import { fitsInt64 } from './values/decimal.js'

const integer = /^(0|-?[1-9]\d{0,18})$/
const uuid = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i

/** An id as application code and clients give it, or nothing if it is not one. */
export function idText(given: unknown): string | undefined {
  if (typeof given === 'string') return given
  return typeof given === 'bigint' || Number.isSafeInteger(given) ? String(given) : undefined
}

/** The id as the key stores it, or nothing when no record could have that id. */
export function canonicalId(key: Key, id: string): string | undefined {
  if (key.kinds.length === 1) return canonicalPart(key.kinds[0]!, id)
  const given = splitId(key, id)
  if (given.length !== key.kinds.length || joinId(given) !== id) return undefined
  const parts = given.map((part, at) => canonicalPart(key.kinds[at]!, part))
  return parts.every((part) => part !== undefined) ? joinId(parts) : undefined
}

function canonicalPart(kind: KeyKind, part: string): string | undefined {
  if (kind === 'string') return part.isWellFormed() && !part.includes('\0') ? part : undefined
  if (kind === 'uuid') return uuid.test(part) ? part.toLowerCase() : undefined
  return integer.test(part) && fitsInt64(part) ? part : undefined
}

/** A composite id is its parts joined by `_`, with `%` and `_` in a part percent-encoded. */
export function joinId(parts: readonly string[]): string {
  if (parts.length === 1) return parts[0]!
  return parts.map((part) => part.replaceAll('%', '%25').replaceAll('_', '%5F')).join('_')
}

export function splitId(key: Key, id: string): string[] {
  if (key.kinds.length === 1) return [id]
  return id.split('_').map((part) => part.replaceAll('%5F', '_').replaceAll('%25', '%'))
}

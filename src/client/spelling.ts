import { vocabularyFor, type NameOptions, type Vocabulary } from '../document/vocabulary.js'
import { namesFor } from '../schema/naming.js'
import type { Id } from '../typing/filters.js'

/** Declared names as the server writes them, and the way back. */
export interface Spelling {
  vocabulary: Vocabulary
  type(type: string): string
  field(name: string): string
  /** A dotted path of fields, with any leading minus. */
  fieldPath(path: string): string
  collection(type: string): string
  member(type: string, id: Id): string
  /** The last step of a relationship's or an action's route. */
  segment(name: string): string
}

export function spellingFor(options: NameOptions): Spelling {
  const names = namesFor(options.naming)
  const vocabulary = vocabularyFor(options)
  const collection = (type: string): string => step(names.typeSegment(vocabulary.plural(type)))
  return {
    vocabulary,
    type: (type) => names.type(type, vocabulary.plural(type)),
    field: names.field,
    fieldPath: (path) => path.replace(/[^.-][^.]*/g, names.field),
    collection,
    member: (type, id) => collection(type) + step(idText(id)),
    segment: (name) => step(names.fieldSegment(name)),
  }
}

export function idText(id: unknown): string {
  if (typeof id === 'string' || typeof id === 'bigint' || Number.isFinite(id)) return String(id)
  throw new TypeError(`An id must be a string or a number, not ${String(id)}.`)
}

function step(text: string): string {
  // URLs resolve these away, encoded or not, and the request would reach another route.
  if (/^\.{0,2}$/.test(text)) throw new TypeError(`"${text}" cannot be a step in a URL's path.`)
  return `/${encodeURIComponent(text)}`
}

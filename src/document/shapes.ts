import type { ErrorObject } from '../errors/api-error.js'

export type Meta = Record<string, unknown>

export type Links = Record<string, string | { href: string; [member: string]: unknown } | null>

export interface Identifier {
  type: string
  id: string
}

export interface ResourceObject {
  type: string
  /** A resource that is yet to be created may have a `lid` instead, or neither. */
  id?: string
  lid?: string
  attributes?: Record<string, unknown>
  relationships?: Record<string, { data?: Linkage; links?: Links; meta?: Meta }>
  links?: Links
  meta?: Meta
}

export type Linkage = ResourceObject | ResourceObject[] | null

/** A JSON:API document. */
export interface JsonApiDocument {
  data?: Linkage
  included?: ResourceObject[]
  errors?: ErrorObject[]
  links?: Links
  meta?: Meta
}

/** `{ id, type, ...attributes, ...related records }` */
export interface PlainRecord extends Identifier {
  [field: string]: unknown
}

import type { Ident } from '../auth/ident.js'
import type { FilterObject } from '../schema/definition.js'

/** `{ id, type, ...attributes, ...relationships }`, under the declared names. */
export interface LooseRecord {
  id: string
  type: string
  [field: string]: unknown
}

export interface LooseReadOptions {
  include?: readonly string[]
  /** By datatype id. */
  fields?: Readonly<Record<string, readonly string[] | undefined>>
}

export interface ResourcePage {
  size?: number
  after?: string
  before?: string
  offset?: number
  total?: boolean
}

export interface LooseListOptions extends LooseReadOptions {
  filter?: FilterObject
  sort?: readonly string[]
  page?: ResourcePage
}

export interface ResourceList<R> {
  data: R[]
  /** Cursors for `page.after` and `page.before`. */
  next: string | null
  prev: string | null
  total?: number
}

/** An id, or `{ id, type }` where the relationship is polymorphic. */
export type LooseTarget = string | number | { id: string | number; type?: string }

type LooseValues = Readonly<Record<string, unknown>>

/** `resources` as it is implemented; `Resources<D>` is the same object, typed from the datatypes. */
export interface LooseResources {
  list(type: string, options?: LooseListOptions): Promise<ResourceList<LooseRecord>>
  get(type: string, id: string | number, options?: LooseReadOptions): Promise<LooseRecord | null>
  create(type: string, values: LooseValues, options?: LooseReadOptions): Promise<LooseRecord>
  update(
    type: string,
    id: string | number,
    values: LooseValues,
    options?: LooseReadOptions,
  ): Promise<LooseRecord>
  remove(type: string, id: string | number): Promise<void>
  addRelated(
    type: string,
    id: string | number,
    relationship: string,
    targets: readonly LooseTarget[],
  ): Promise<void>
  removeRelated(
    type: string,
    id: string | number,
    relationship: string,
    targets: readonly LooseTarget[],
  ): Promise<void>
  /** Runs `work` in one transaction. */
  transaction<T>(work: (resources: LooseResources) => Promise<T>): Promise<T>
  /** The same, under the access rules: as an ident, the ident with this id, or anonymously. */
  as(ident: (Partial<Ident> & { id: string }) | string | null | undefined): LooseResources
}

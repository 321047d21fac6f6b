import type { DottedKeys, Where } from './filters.js'
import type { IncludePath, SortKey } from './paths.js'
import type { FieldName } from './records.js'
import type { Get, TypeId } from './schema.js'

/**
 * A parameter that the compiler infers `O` from, and then checks as `Expected`, which may depend
 * on `O`. An intersection would do the first but switch off the check for misspelt keys.
 */
export type Checked<O, Expected> = [O] extends [unknown] ? Expected : O

/** The strings in a list that may be missing. With none, editors are offered the first steps. */
export type Given<List> = '' | (List extends readonly (infer Item)[] ? Item : never)

// Below, `O` is the options as the caller wrote them.

export interface ReadOptions<S, T, O> {
  include?: readonly IncludePath<S, T, Given<Get<O, 'include'>>>[]
  /** By datatype id. An included relationship must be listed too. */
  fields?: { readonly [Id in TypeId<S>]?: readonly FieldName<S, Id>[] }
}

export interface ListOptions<S, T, O> extends ReadOptions<S, T, O> {
  filter?: Where<S, T, DottedKeys<Get<O, 'filter'>>>
  sort?: readonly SortKey<S, T, Given<Get<O, 'sort'>>>[]
}

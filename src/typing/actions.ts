import type { Ident } from '../auth/ident.js'
import type { AttributeDefinitions } from '../schema/definition.js'
import type { LooseAction } from './extensions.js'
import type { TypedResources } from './resources.js'
import type { Members, Schema, TypeId } from './schema.js'
import type { StoredRecord } from './stored.js'
import type { OutputMembers } from './values.js'

interface Context<D, S, Addressed, Input> {
  ident: Ident | undefined
  /** The addressed record; there is none for an action on the collection. */
  record: Addressed
  input: Input
  resources: TypedResources<D, S>
}

/** A member with a default is always there. */
type Filled<Declared> = {
  [Name in keyof Declared]: Declared[Name] extends { default: NonNullable<unknown> }
    ? Declared[Name] & { required: true }
    : Declared[Name]
}

type InputOf<Declared> = unknown extends Declared
  ? Record<string, unknown>
  : OutputMembers<Members<Filled<Declared>>>

type Handler<D, S, Addressed, Declared> = (
  context: Context<D, S, Addressed, InputOf<Declared>>,
) => unknown

interface Definition<D, S, Addressed, Declared> extends Omit<
  LooseAction,
  'on' | 'input' | 'handler'
> {
  input?: Declared & AttributeDefinitions
  /** Returns a record, a list of records, any other object (sent as `meta`), or nothing. */
  handler: Handler<D, S, Addressed, Declared>
}

// The function has an `on` too, or the compiler could not tell which `handler` it is looking at.
type Action<D, S, T, Declared> =
  | (Handler<D, S, StoredRecord<S, T>, unknown> & { on?: undefined })
  | (Definition<D, S, StoredRecord<S, T>, Declared> & { on?: 'member' })
  | (Definition<D, S, undefined, Declared> & { on: 'collection' })

type Routed<D> = TypeId<Schema<D, 'public'>>

/** `A` is each action's `input`, by datatype and name. The compiler infers it from the option. */
export type TypedActions<D, A, S = Schema<D, 'trusted'>> = unknown extends A
  ? { [T in Routed<D>]?: Record<string, Action<D, S, T, unknown>> }
  : {
      [T in keyof A]: T extends Routed<D>
        ? { [Name in keyof A[T]]: Action<D, S, T, A[T][Name]> }
        : never
    }

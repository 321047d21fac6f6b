import type { Flat, Get, NamesWhere } from './schema.js'

export type Json = string | number | boolean | null | Json[] | { [key: string]: Json }

/** Each kind of value as it is read. */
interface Outputs {
  string: string
  boolean: boolean
  integer: number
  float: number
  number: number
  bigint: string
  decimal: string
  date: string
  day: string
  binary: string
  object: { [key: string]: Json }
  json: Json
}

/** Each kind of value as it may be given. */
interface Inputs extends Omit<
  Outputs,
  'bigint' | 'decimal' | 'date' | 'day' | 'binary' | 'object' | 'json'
> {
  bigint: string | number | bigint
  decimal: string | number | bigint
  date: string | Date
  day: string | Date
  binary: string | Uint8Array
  // Not `Json`, since no interface is assignable to that.
  object: object
  json: string | number | boolean | object
}

/** The kinds whose `enum` is written as the values are read. Others are made canonical first. */
type Verbatim = 'string' | 'boolean' | 'integer' | 'float' | 'number'

// Below, `A` is an `Attribute` of a schema.

type Scalar<A, Kinds> = [Get<A, 'choices'>] extends [never]
  ? Get<Kinds, Get<A, 'kind'>>
  : A extends { kind: Verbatim }
    ? Get<A, 'choices'>
    : Get<Kinds, Get<A, 'kind'>>

export type OrNull<Field, Value> = Field extends { nullable: true } ? Value | null : Value

/** A member that was never given stays absent; it is not filled with null. */
export type OutputMembers<M> = Flat<
  { [Name in NamesWhere<M, { nullable: false }>]: Output<Get<M, Name>> } & {
    [Name in NamesWhere<M, { nullable: true }>]?: Output<Get<M, Name>>
  }
>

type OutputItem<A> = A extends { members: infer M extends object }
  ? OutputMembers<M>
  : Scalar<A, Outputs>

/** An attribute's value as it is read. */
export type Output<A> = OrNull<A, A extends { list: true } ? OutputItem<A>[] : OutputItem<A>>

type InputMembers<M> = Flat<
  { [Name in NamesWhere<M, { demanded: true }>]: Input<Get<M, Name>> } & {
    [Name in NamesWhere<M, { demanded: false }>]?: Input<Get<M, Name>>
  }
>

export type InputItem<A> = A extends { members: infer M extends object }
  ? InputMembers<M>
  : Scalar<A, Inputs>

/** An attribute's value as it may be given. */
export type Input<A> = OrNull<A, A extends { list: true } ? readonly InputItem<A>[] : InputItem<A>>

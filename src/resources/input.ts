import { isDeepStrictEqual } from 'node:util'
import { ApiError, type ErrorObject } from '../errors/api-error.js'
import { fieldPointer } from '../errors/field-pointer.js'
import { Problems } from '../errors/problems.js'
import { refusal } from '../errors/refusal.js'
import { always } from '../query/condition.js'
import { isStored, type Field, type ResourceType } from '../schema/model.js'
import { defaultValue, readValue } from '../schema/values/read-value.js'
import type { Caller } from './caller.js'
import { checkNewId, isPartOfId } from './new-id.js'
import { readTargets } from './targets.js'

/** A write as it was given. Attributes are unchecked; relationships are `Ref`s, lists or null. */
export interface Draft {
  readonly type: ResourceType
  readonly id: string | undefined
  readonly given: ReadonlyMap<Field, unknown>
  /** What is known to be wrong so far. */
  readonly problems: Problems
}

/** A write with canonical values. It is never changed, since a transaction may run twice. */
export interface Input {
  readonly type: ResourceType
  readonly id: string | undefined
  readonly values: ReadonlyMap<Field, unknown>
  /** The fields whose values are defaults, which no rule restricts. */
  readonly defaulted?: ReadonlySet<Field>
  /** Invalid values, which pass if they only echo what is stored. */
  readonly doubts?: ReadonlyMap<Field, readonly ErrorObject[]>
}

/** Refuses a write that this caller could make on no record, before anything is read. */
export function requireWritable(
  { policy }: Caller,
  type: ResourceType,
  action: 'CREATE' | 'UPDATE' | 'DELETE',
): void {
  if (type.readOnly) throw refusal('read-only', `"${type.wireName}" resources are read-only.`)
  policy.require(type, action)
}

export function checkNew(caller: Caller, { type, id, given, problems }: Draft): Input {
  const checkedId = id === undefined ? undefined : checkNewId(caller, type, id, problems)
  const values = new Map<Field, unknown>()
  const defaulted = new Set<Field>()
  for (const field of type.fields.values()) {
    if (given.has(field) && isSet(caller, field, given.get(field))) {
      values.set(field, readField(caller, field, given.get(field), problems))
    } else if (field.default !== undefined) {
      values.set(
        field,
        readApplicationValue(caller, field, defaultValue(field.default, caller.ident), problems),
      )
      defaulted.add(field)
    }
  }
  // A hook may yet supply what is missing.
  if (!caller.engine.parts.hooks.get(type)?.beforeCreate) requireValues(type, values, problems)
  problems.throwIfAny()
  return { type, id: checkedId, values, defaulted }
}

/** Clients send null, an empty list or the default for what they have not set. */
function isSet(caller: Caller, field: Field, value: unknown): boolean {
  if (!isAccepted(caller, field)) return false
  if (value === null && field.required) return false
  if (caller.policy.field(field, 'CREATE') === always) return true
  const isEmpty = value === null || (Array.isArray(value) && value.length === 0)
  return !isEmpty && !isDeepStrictEqual(value, field.default)
}

/** What is read-only is ignored, since clients echo it. Application code may write what is stored. */
function isAccepted({ policy }: Caller, field: Field): boolean {
  if (!field.readOnly) return true
  const derived = field.kind === 'attribute' ? field.compute : field.edges[0]!.via === 'query'
  return policy.trusted && !derived
}

export function requireValues(
  type: ResourceType,
  values: Input['values'],
  problems: Problems,
): void {
  for (const field of type.fields.values()) {
    if (!field.required || !isStored(field) || (values.has(field) && values.get(field) !== null))
      continue
    const stamped = type.timestamps && ['createdAt', 'updatedAt'].includes(field.name)
    // A mapped table fills in its own read-only columns.
    const filledIn = !type.table.managed && (field.readOnly || isPartOfId(field))
    if (!stamped && !filledIn) reportMissing(field, problems)
  }
}

function reportMissing(field: Field, problems: Problems): void {
  problems.add('required', `"${field.wireName}" is required.`, fieldPointer(field))
}

export function checkChanges(caller: Caller, { type, id, given, problems }: Draft): Input {
  const values = new Map<Field, unknown>()
  const doubts = new Map<Field, ErrorObject[]>()
  const certain = problems.found.length
  for (const [field, value] of given) {
    if (!isAccepted(caller, field)) continue
    const before = problems.found.length
    const checked = readField(caller, field, value, problems)
    if (value === null && field.required) reportMissing(field, problems)
    const faults = problems.found.slice(before)
    if (faults.length > 0) doubts.set(field, faults)
    values.set(field, faults.length > 0 ? value : checked)
  }
  if (certain > 0) throw new ApiError(problems.found)
  return { type, id, values, doubts }
}

function readField(caller: Caller, field: Field, given: unknown, problems: Problems): unknown {
  if (field.kind === 'relationship' || given === null) return given
  return readValue(field, given, fieldPointer(field), { problems, ident: caller.ident })
}

/** Checks a value from a default or a hook, where a relationship may be given by its id. */
export function readApplicationValue(
  caller: Caller,
  field: Field,
  given: unknown,
  problems: Problems,
): unknown {
  if (field.kind === 'relationship') return readTargets(field, given ?? null, problems)
  return readField(caller, field, given ?? null, problems)
}

import { always, never, or, some, type Condition } from '../query/condition.js'
import { follows, type Selection } from '../query/selection.js'
import { isStored, type Attribute, type Field, type Ref } from '../schema/model.js'
import type { Relationship, ResourceType } from '../schema/model.js'
import type { Row } from '../stores/store.js'
import type { Caller } from './caller.js'
import { ALWAYS, Checks, passes, type Check } from './checks.js'
import { runsOf } from './runs.js'

export interface AttributeSlot {
  readonly field: Attribute
  /** Whether the caller may read the field on a row. */
  readonly check: Check
}

export interface RelationshipSlot {
  readonly field: Relationship
  readonly check: Check
  /** Whether the caller may read the record that a held key names. */
  readonly targetCheck: Check
  /** Not so for one that a fieldset leaves out but an include follows. */
  readonly shown: boolean
}

/** A datatype as one request reads it: what to select, and what to show of the result. */
export interface View {
  readonly type: ResourceType
  readonly fields: readonly Field[]
  readonly runs: readonly (readonly Attribute[])[] | undefined
  readonly checks: readonly Condition[]
  readonly attributes: readonly AttributeSlot[]
  readonly relationships: readonly RelationshipSlot[]
  /** The relationships that show their linkage unasked, and need a statement to get it. */
  readonly linked: readonly RelationshipSlot[]
  /** Whether the rules may hide something on one row that they show on another. */
  readonly varies: boolean
}

export function viewOf(caller: Caller, type: ResourceType, selection: Selection): View {
  const fieldset = selection.fieldsets.get(type)
  if (fieldset) return makeView(caller, type, (field) => fieldset.has(field), selection)
  let view = caller.views.get(type)
  if (!view) caller.views.set(type, (view = makeView(caller, type, () => true, selection)))
  return view
}

function makeView(
  caller: Caller,
  type: ResourceType,
  wanted: (field: Field) => boolean,
  { include = [] }: Selection,
): View {
  const { policy } = caller
  const checks = new Checks()
  const readable = (field: Field): boolean => caller.shows(field) && policy.guard(field) !== never
  const attributes = type.attributes
    .filter((field) => wanted(field) && readable(field))
    .map((field) => ({ field, check: checks.add(policy.guard(field)) }))
  const relationships = type.relationships
    .filter((field) => (wanted(field) || follows(include, field)) && readable(field))
    .map((field) => ({
      field,
      check: checks.add(policy.guard(field)),
      targetCheck: field.held ? checks.add(targetVisible(caller, field)) : ALWAYS,
      shown: wanted(field),
    }))
  // There is no telling which fields a function reads.
  const computes = attributes.some(({ field }) => field.compute)
  const slots = [...attributes, ...relationships]
  const fields = computes ? storedFields(type) : slots.map(({ field }) => field).filter(isStored)
  const runs = caller.sends && !computes ? runsOf(attributes) : undefined
  const linked = relationships.filter(
    ({ field, shown }) => shown && !field.held && (!field.many || field.alwaysLinked),
  )
  const varies =
    checks.conditions.length > 0 || relationships.some(({ targetCheck }) => targetCheck !== ALWAYS)
  return {
    type,
    fields,
    runs,
    checks: checks.conditions,
    attributes,
    relationships,
    linked,
    varies,
  }
}

export function storedFields(type: ResourceType): Field[] {
  return [...type.fields.values()].filter(isStored)
}

/** The records whose key for a held relationship names a record that the caller may read. */
export function targetVisible({ policy }: Caller, { edges }: Relationship): Condition {
  if (edges.every((edge) => policy.targets(edge) === always)) return always
  return or(...edges.map((edge) => some(edge, policy.targets(edge))))
}

/** The record that a held key names: null for none, and undefined for a hidden one. */
export function heldTarget(row: Row, slot: RelationshipSlot): Ref | null | undefined {
  const ref = (row.fields[slot.field.name] ?? null) as Ref | null
  return ref === null || passes(row, slot.targetCheck) ? ref : undefined
}

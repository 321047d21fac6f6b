import type { Attribute } from '../schema/model.js'
import { ALWAYS } from './checks.js'
import type { AttributeSlot } from './view.js'

// A database writes these as JSON exactly as they are sent. It would round a float.
const plainKinds = new Set(['string', 'integer', 'boolean', 'date', 'day'])

// Each takes two arguments of an SQL function, which has a limit on them.
const maxLength = 50

/** The stretches of neighbouring attributes that are sent on every row, just as they are stored. */
export function runsOf(slots: readonly AttributeSlot[]): Attribute[][] {
  const runs: Attribute[][] = [[]]
  for (const { field, check } of slots) {
    const plain = check === ALWAYS && !field.value.list && plainKinds.has(field.value.kind)
    if (!plain || runs.at(-1)!.length === maxLength) runs.push([])
    if (plain) runs.at(-1)!.push(field)
  }
  return runs.filter((run) => run.length > 0)
}

import { ApiError } from '../../errors/api-error.js'
import type { ErrorCode } from '../../errors/codes.js'
import { fieldPointer } from '../../errors/field-pointer.js'
import { problem, refusal } from '../../errors/refusal.js'
import { columnsOf } from '../../schema/collisions.js'
import { isStored, type ResourceType } from '../../schema/model.js'
import type { Assignment } from './assignments.js'
import { Violation } from './connection.js'

const wordings: Record<Violation['reason'], [ErrorCode, (subject: string) => string]> = {
  unique: ['duplicate', (subject) => `Another record already has this ${subject}.`],
  'not-null': ['required', (subject) => `The database requires a ${subject}.`],
  check: ['invalid-value', (subject) => `The database does not allow this ${subject}.`],
  value: ['invalid-value', (subject) => `The database cannot store this ${subject}.`],
  'foreign-key': ['related-not-found', (subject) => `This ${subject} refers to nothing.`],
}

/** Says what a refused write means in the API's own names, with no word of SQL. */
export function explainWrite(fault: unknown, type: ResourceType): unknown {
  if (!(fault instanceof Violation)) return fault
  const [code, word] = wordings[fault.reason]
  const blamed = new Set(fault.columns.map((column) => column.toLowerCase()))
  const isBlamed = (column: string): boolean => blamed.has(column.toLowerCase())
  if (type.key.columns.every(isBlamed) && blamed.size === type.key.columns.length) {
    return refusal(code, word('value for "id"'), { pointer: '/data/id' })
  }
  const fields = [...type.fields.values()]
    .filter((field) => isStored(field) && !(field.kind === 'relationship' && field.internal))
    .filter((field) => columnsOf(field).some(isBlamed))
  if (fields.length === 0) return refusal(code, word('value in the record'), { pointer: '/data' })
  const detail = word(`value for ${fields.map((field) => `"${field.wireName}"`).join(' and ')}`)
  return new ApiError(
    fields.map((field) => problem(code, detail, { pointer: fieldPointer(field) })),
  )
}

/** Works out the columns at fault where the database did not name them. */
export function withColumns(fault: unknown, assignments: readonly Assignment[]): unknown {
  if (!(fault instanceof Violation) || fault.columns.length > 0) return fault
  // A relationship's target has been looked up already, so a broken key is an attribute's.
  const isSuspect = ({ column, field, value }: Assignment, at: number): boolean =>
    fault.reason === 'foreign-key'
      ? Boolean(column.info.references) && field?.kind !== 'relationship' && value !== null
      : at === fault.parameter
  const columns = assignments.filter(isSuspect).map(({ column }) => column.name)
  return new Violation(fault.reason, columns, fault.cause)
}

export function explainRemove(fault: unknown, type: ResourceType): unknown {
  if (!(fault instanceof Violation)) return fault
  return refusal(
    'in-use',
    `The database does not let this "${type.wireName}" go while other data depends on it.`,
  )
}

export function explainRead(fault: unknown): unknown {
  if (!(fault instanceof Violation)) return fault
  const detail = 'A filter or cursor holds a value that the database cannot compare.'
  return refusal('invalid-parameter', detail)
}

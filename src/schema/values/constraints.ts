import { Ajv, type ValidateFunction } from 'ajv'
import ajvFormats from 'ajv-formats'
import { fullFormats } from 'ajv-formats/dist/formats.js'
import type { ValueType } from '../model.js'
import { itemSchema } from './json-schema.js'
import { compareScalars, type Scalar } from './scalars.js'

export const formatNames = Object.keys(fullFormats)

// Formats are regular expressions, some of which overflow the stack or crawl on long text.
const maxFormatLength = 8192
const unboundedFormats = ['password', 'binary']

let ajv: Ajv | undefined
const bySchema = new Map<string, ValidateFunction>()
const byType = new WeakMap<ValueType, ValidateFunction>()

// Compiled on first use, and shared between equal schemas, so that large models start quickly.
function validatorFor(type: ValueType): ValidateFunction {
  let validate = byType.get(type)
  if (validate) return validate
  ajv ??= ajvFormats.default(new Ajv({ strict: false, validateSchema: false, meta: false }))
  const schema = itemSchema(type)
  const text = JSON.stringify(schema)
  validate = bySchema.get(text) ?? ajv.compile(schema)
  bySchema.set(text, validate)
  byType.set(type, validate)
  return validate
}

/** Completes "… must …" with the constraint that a canonical value breaks, if it breaks one. */
export function brokenConstraint(type: ValueType, value: Scalar): string | undefined {
  if (Object.keys(type.constraints).length === 0) return undefined
  const { format, minimum, maximum, enum: choices } = type.constraints
  if (format && !unboundedFormats.includes(format) && String(value).length > maxFormatLength) {
    return `must match format "${format}" in at most ${maxFormatLength} characters`
  }
  const validate = validatorFor(type)
  if (!validate(value)) {
    const { keyword, message } = validate.errors![0]!
    if (keyword !== 'enum') return message!.replace('NOT', 'not')
    return `must be one of ${choices!.map((choice) => JSON.stringify(choice)).join(', ')}`
  }
  const order = (bound: Scalar): number => compareScalars(type.kind, value, bound)
  if (minimum !== undefined && order(minimum) < 0) return `must be >= ${minimum}`
  if (maximum !== undefined && order(maximum) > 0) return `must be <= ${maximum}`
  return undefined
}

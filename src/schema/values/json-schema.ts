import type { ValueKind } from '../definition.js'
import type { Member, ValueType } from '../model.js'

export type JsonSchema = Record<string, unknown>

const bases: Record<ValueKind, JsonSchema> = {
  string: { type: 'string' },
  boolean: { type: 'boolean' },
  integer: { type: 'integer' },
  float: { type: 'number' },
  bigint: { type: 'string', pattern: '^-?[0-9]+$' },
  decimal: { type: 'string', pattern: '^-?[0-9]+(\\.[0-9]+)?$' },
  date: { type: 'string', format: 'date-time' },
  day: { type: 'string', format: 'date' },
  binary: { type: 'string', contentEncoding: 'base64' },
  object: { type: 'object' },
  json: {},
}

/** The schema of one canonical value, or of one item of a list. Validation and OpenAPI share it. */
export function itemSchema({ kind, constraints, members }: ValueType): JsonSchema {
  const { minimum, maximum, ...rest } = constraints
  // JSON Schema has bounds for numbers only; those of decimals and dates are checked beside it.
  const bounds = kind === 'integer' || kind === 'float' ? { minimum, maximum } : {}
  const stated = Object.entries({ ...rest, ...bounds }).filter(([, value]) => value !== undefined)
  return { ...bases[kind], ...Object.fromEntries(stated), ...(members && membersSchema(members)) }
}

/** The schema of an attribute or member as it travels, null included where that is allowed. */
export function memberSchema({ value, required, description }: Member): JsonSchema {
  const schema = value.list ? { type: 'array', items: itemSchema(value) } : itemSchema(value)
  return { ...(required ? schema : orNull(schema)), ...(description && { description }) }
}

export function membersSchema(members: readonly Member[]): JsonSchema {
  const required = members.filter((member) => member.required && member.default === undefined)
  return {
    type: 'object',
    properties: Object.fromEntries(members.map((each) => [each.wireName, memberSchema(each)])),
    ...(required.length > 0 && { required: required.map((member) => member.wireName) }),
    additionalProperties: false,
  }
}

function orNull(schema: JsonSchema): JsonSchema {
  if (!schema.type) return schema
  const choices = Array.isArray(schema.enum) && { enum: [...schema.enum, null] }
  return { ...schema, type: [schema.type, 'null'], ...choices }
}

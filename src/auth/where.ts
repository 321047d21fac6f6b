import { ApiError } from '../errors/api-error.js'
import { mistake } from '../errors/mistake.js'
import { defaultLimits } from '../options/limits.js'
import { isPlainObject } from '../plain-object.js'
import { clausesOf } from '../query/clause.js'
import { always, never, type Condition } from '../query/condition.js'
import { resolveFilter } from '../query/filter.js'
import type { Scope } from '../query/scope.js'
import type { RuleObject } from '../schema/definition.js'
import type { ResourceType, ValueType } from '../schema/model.js'
import type { Capabilities } from '../stores/store.js'
import type { Ident } from './ident.js'

/** A rule's filter is the application's own: it sees every field and record, and has no limits. */
function openScope(capabilities: Capabilities): Scope {
  return {
    capabilities,
    limits: { ...defaultLimits, filterTerms: Infinity, filterDepth: Infinity },
    policy: { rows: () => always, guard: () => always, targets: () => always },
    shows: () => true,
    reaches: () => true,
    convert,
  }
}

/** Ids are text and claims may be numbers, whatever the attribute is. "07" is not the id 7. */
function convert({ kind }: ValueType, given: unknown): unknown {
  if (kind === 'string' && Number.isSafeInteger(given)) return String(given)
  return kind === 'integer' && String(Number(given)) === given ? Number(given) : given
}

export function compileWhere(
  place: string,
  type: ResourceType,
  where: NonNullable<RuleObject['where']>,
  capabilities: Capabilities,
): (ident: Ident | undefined) => Condition {
  const scope = openScope(capabilities)
  const resolve = (filter: unknown): Condition => {
    try {
      return resolveFilter(scope, type, clausesOf(filter))
    } catch (fault) {
      if (!(fault instanceof ApiError)) throw fault
      const at = fault.errors[0]!.source?.parameter?.replace(/^filter/, '') ?? ''
      throw mistake(`${place}, "where"${at}`, fault.message)
    }
  }
  if (typeof where !== 'function') {
    const condition = resolve(where)
    return () => condition
  }
  return (ident) => {
    const filter = ident && where(withoutNulls(ident))
    // An ident that lacks the prop that a rule reads must not be let through for lacking it.
    return !filter || holdsUndefined(filter) ? never : resolve(filter)
  }
}

function holdsUndefined(value: unknown): boolean {
  if (Array.isArray(value)) return value.some(holdsUndefined)
  return isPlainObject(value) ? Object.values(value).some(holdsUndefined) : value === undefined
}

/** As a filter's value a null would match the records that have none, where a missing one denies. */
function withoutNulls<T>(value: T): T {
  if (!isPlainObject(value)) return value
  const known = Object.entries(value).filter(([, each]) => each !== null)
  return Object.fromEntries(known.map(([key, each]) => [key, withoutNulls(each)])) as T
}

import { isPlainObject } from '../../plain-object.js'

/**
 * `name` is a claim's whole name (`https://example.com/roles`) or else a path
 * (`realm_access.roles`). Text is one role, except in the claims that OAuth separates by spaces.
 */
export function readRoles(claims: Record<string, unknown>, name: string): string[] {
  const value = Object.hasOwn(claims, name) ? claims[name] : name.split('.').reduce(member, claims)
  const spaced = typeof value === 'string' && (name === 'scope' || name === 'scp')
  const roles: unknown[] = spaced ? value.split(' ') : [value].flat()
  return roles.filter((role): role is string => typeof role === 'string' && role !== '')
}

function member(holder: unknown, key: string): unknown {
  return isPlainObject(holder) && Object.hasOwn(holder, key) ? holder[key] : undefined
}

import type { RelationshipOptions } from '../schema/definition.js'
import { columnsNamed, isUnique, needsValue } from './catalog.js'
import type { Draft } from './draft.js'
import { roleOf, type Link } from './links.js'
import { camel } from './names.js'

/** A link between two datatypes, with the name of the end that holds the key. */
export interface HeldLink {
  readonly link: Link
  readonly holder: Draft
  readonly target: Draft
  readonly name: string
}

export function oneOrMore(columns: readonly string[]): string | readonly string[] {
  return columns.length === 1 ? columns[0]! : columns
}

export function addHeldEnd(holder: Draft, link: Link, target: Draft): HeldLink {
  const role = roleOf(link) || target.id
  const name = holder.names.claim(
    role,
    role === target.id ? '' : camel(role, target.id),
    camel(...link.columns),
    camel('related', role),
  )
  holder.relationships.set(name, { type: target.id, ...keyOptions(holder, link) })
  return { link, holder, target, name }
}

function keyOptions({ table }: Draft, link: Link): Omit<RelationshipOptions, 'type'> {
  const columns = columnsNamed(table, link.columns)
  const clearable = columns.some((column) => !column.notNull)
  const required = !clearable && columns.some(needsValue)
  // Deleting through the API does what deleting in SQL would, whatever the library's default is.
  const onDelete = link.onDelete === 'clear' && !clearable ? 'restrict' : link.onDelete
  return {
    column: oneOrMore(link.columns),
    required: required || undefined,
    readOnly: columns.some((column) => column.generated) || undefined,
    onDelete: onDelete === (required ? 'restrict' : 'clear') ? undefined : onDelete,
  }
}

const opposites = new Map([
  ['parent', ['child', 'children']],
  ['manager', ['report', 'reports']],
  ['reportsTo', ['report', 'reports']],
  ['replyTo', ['reply', 'replies']],
  ['inReplyTo', ['reply', 'replies']],
  ['next', ['previous']],
  ['previous', ['next']],
])

/** `alone` says that no other link leads from the holder to the target. */
export function addFarEnd({ link, holder, target, name }: HeldLink, alone: boolean): void {
  const single = isUnique(holder.table, link.columns)
  const plain = single ? holder.id : holder.plural
  const byRole = camel(name.replace(/(?<=.)By$/, ''), plain)
  const role = name.replace(new RegExp(`(?<=.)${target.id}$`, 'i'), '')
  const opposite = opposites.get(role)?.[single ? 0 : 1] ?? ''
  const usual = holder === target ? opposite : alone || name === target.id ? plain : ''
  const farName = target.names.claim(usual, byRole)
  target.relationships.set(farName, { type: single ? holder.id : `${holder.id}[]`, inverse: name })
}

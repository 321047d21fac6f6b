// Who may do what, worked out from the documented rules on plain data.
import { attributes, fieldsOf, heldBy, identFilters, idOf, relationships, typeOf } from './model.js'
import { related } from './world.js'

const list = (value) => [value].flat()

function ruleFor(access, action) {
  if (!access?.actions) return access
  const { actions, ...rest } = access
  const writing = action === 'CREATE' || action === 'UPDATE' ? actions.SET : undefined
  return actions[action] ?? writing ?? (Object.keys(rest).length > 0 ? rest : undefined)
}

function valuesAt(world, key, path) {
  const [name, ...rest] = path.split('.')
  if (name === 'id') return [idOf(key)]
  if (name in attributes[typeOf(key)]) return list(world.rows[key][name] ?? [])
  return related(world, key, name).flatMap((next) => valuesAt(world, next, rest.join('.') || 'id'))
}

const comparisons = {
  eq: (values, given) => values.includes(given),
  ne: (values, given) => !values.includes(given),
  in: (values, given) => values.some((value) => given.includes(value)),
  gte: (values, given) => values.some((value) => value >= given),
  lte: (values, given) => values.some((value) => value <= given),
  null: (values, given) => (values.length === 0) === given,
}

function matches(world, key, filter) {
  return Object.entries(filter).every(([path, given]) => {
    if (path === 'not') return !matches(world, key, given)
    if (path === 'or') return given.some((each) => matches(world, key, each))
    const [[operator, operand]] =
      typeof given === 'object' ? Object.entries(given) : [['eq', given]]
    return comparisons[operator](valuesAt(world, key, path), operand)
  })
}

const hasGaps = (value) =>
  value === undefined || (typeof value === 'object' && Object.values(value).some(hasGaps))

function holds(world, ident, key, rule) {
  if (Array.isArray(rule)) return rule.some((each) => holds(world, ident, key, each))
  if (typeof rule === 'string') return rule === 'all' || (rule === 'auth' && ident !== null)
  const hasRole = (role) => ident?.roles.includes(role)
  const tests = {
    allow: (given) => holds(world, ident, key, list(given)),
    role: (given) => list(given).some(hasRole),
    ident: (given) => list(given).includes(ident?.id),
    identFromField: (path) => valuesAt(world, key, path).includes(ident?.id),
    roleFromField: (path) => valuesAt(world, key, path).some(hasRole),
    where(given) {
      const filter = typeof given === 'string' ? ident && identFilters[given](ident) : given
      return Boolean(filter) && !hasGaps(filter) && matches(world, key, filter)
    },
  }
  return Object.entries(rule).every(([prop, given]) => tests[prop](given))
}

/** `ident` is `{ id, roles, rank }`, or null for the anonymous. */
export function oracle({ rules }, ident, world) {
  const verdicts = new Map()
  function verdict(name, action, key, unlisted) {
    const rule = ruleFor(rules[name], action) ?? unlisted
    if (typeof rule === 'string') return holds(world, ident, key, rule)
    const question = name + action + key
    if (!verdicts.has(question)) verdicts.set(question, holds(world, ident, key, rule))
    return verdicts.get(question)
  }
  const may = (action, key) =>
    key in world.rows && verdict(typeOf(key), action, key, typeOf(key) in rules ? 'none' : 'auth')
  const mayField = (action, key, name) => verdict(`${typeOf(key)}.${name}`, action, key, 'all')
  const sees = (key, name) => may('GET', key) && mayField('GET', key, name)

  /** The members of a relationship that the caller is shown. */
  function members(key, name) {
    const { via, inverse } = relationships[typeOf(key)][name]
    if (!sees(key, name) || (via === 'query' && !sees(key, 'topic'))) return []
    const theirs =
      via === 'query' ? 'topic' : via === 'key' && inverse !== name ? undefined : inverse
    return related(world, key, name).filter((to) => (theirs ? sees(to, theirs) : may('GET', to)))
  }

  /** Each field that the caller may read. A to-one to a hidden row is known to be set. */
  function shown(key) {
    const type = typeOf(key)
    const row = world.rows[key]
    const held = new Set(heldBy(type).map(([name]) => name))
    const valueOf = (name) => {
      if (name in attributes[type]) return row[name]
      if (!held.has(name)) return members(key, name).sort()
      return row[name] && (members(key, name)[0] ?? 'hidden')
    }
    const names = fieldsOf(type).filter(
      (name) => sees(key, name) && (name !== 'similar' || sees(key, 'topic')),
    )
    return Object.fromEntries(names.map((name) => [name, valueOf(name)]))
  }

  const readable = () => Object.keys(world.rows).filter((key) => may('GET', key))
  const rights = (key) => [
    ['UPDATE', 'DELETE'].map((action) => may(action, key)),
    fieldsOf(typeOf(key)).map((name) => mayField('SET', key, name)),
  ]

  /** All that the caller is entitled to know of one key, as text. */
  const knowledge = (key, withRights) =>
    may('GET', key) ? JSON.stringify([shown(key), withRights && rights(key)]) : ''
  const view = () =>
    readable()
      .sort()
      .map((key) => key + knowledge(key))
      .join()

  return { may, mayField, members, shown, readable, knowledge, view }
}

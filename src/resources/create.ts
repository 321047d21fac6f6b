import { Problems } from '../errors/problems.js'
import { never } from '../query/condition.js'
import { isStored, type Field } from '../schema/model.js'
import { Caller } from './caller.js'
import { claimKeys } from './holders.js'
import { afterSave, runBeforeHook, type LinkChanges } from './hooks.js'
import { requireValues, type Input } from './input.js'
import { applyLinks, checkLinks, describeLinks, diffLinks, type LinkChange } from './links.js'
import { checkNewId, makeId } from './new-id.js'
import { requireKeyTargets, rulesAfter } from './requirements.js'
import { stamp } from './timestamps.js'
import type { Write } from './write.js'
import { idText } from '../schema/ids.js'

/** Creates a record, and returns its id. */
export async function create(write: Write, input: Input): Promise<string> {
  const { type, defaulted } = input
  const { policy } = write.caller
  const given = [...input.values.keys()].filter((field) => !defaulted?.has(field))
  const rules = rulesAfter(policy, type, 'CREATE', given)
  const hopeless = rules.find(({ condition }) => condition === never)
  if (hopeless) throw hopeless.refuse()
  await requireKeyTargets(write, input.values, given)
  const changes = await planLinks(write, input)
  const links = describeLinks(changes)
  const values = stamp(type, new Map([...input.values].filter(([field]) => isStored(field))), [])
  let id = input.id ?? makeId(type, values)
  let touched: Field[] = []
  if (write.hooks(type).beforeCreate)
    ({ id, touched } = await beforeCreate(write, input, id, values, links))
  const isCallers = (field: Field): boolean => given.includes(field) && !touched.includes(field)
  const mirror = await claimKeys(write, undefined, values, values.keys(), isCallers)
  id = await write.writer.insert(type, id, values)
  await mirror(id)
  write.requireAfter(type, [id], rules)
  const saved = { id, links }
  if (write.writer.savedId) {
    write.after(async () => void (saved.id = write.writer.savedId!(type, saved.id)))
  }
  afterSave(write, type, [saved])
  if (changes.length > 0) await applyLinks(write, { type: type.id, id }, changes)
  await write.finish()
  return saved.id
}

async function planLinks(write: Write, { values, defaulted }: Input): Promise<LinkChange[]> {
  const all: LinkChange[] = []
  for (const [field, value] of values) {
    if (field.kind !== 'relationship' || field.held) continue
    const changes = await diffLinks(write, field, undefined, value, 'replace')
    await checkLinks(write, undefined, changes, !defaulted?.has(field))
    all.push(...changes)
  }
  return all
}

async function beforeCreate(
  write: Write,
  { type }: Input,
  id: string | undefined,
  values: Map<Field, unknown>,
  links: LinkChanges,
): Promise<{ id: string | undefined; touched: Field[] }> {
  const problems = new Problems()
  const { touched, record } = await runBeforeHook(write, type, values, { id, links }).catch(
    (fault: unknown) => {
      // A hook that trips over a missing value is the caller's fault, and not the server's.
      if (fault instanceof TypeError) requireValues(type, values, problems)
      problems.throwIfAny()
      throw fault
    },
  )
  requireValues(type, values, problems)
  const trusted = new Caller(write.caller.engine, undefined)
  const chosen =
    record.id === id ? id : checkNewId(trusted, type, idText(record.id) ?? '', problems)
  problems.throwIfAny()
  return { id: chosen, touched }
}

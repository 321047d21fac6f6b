import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { normalize, parse } from 'jsonapi-routes/document'
import { describe, expect, test } from 'vitest'
import { hasSharedData, sharedPath } from '../support/index.js'

const identity = ({ type, id }) => ({ type, id })
const identities = (data) => (Array.isArray(data) ? data.map(identity) : data && identity(data))

function validResponses() {
  const folder = sharedPath('jsonapi-spec/documents/response/valid')
  return readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith('.json'))
    .map((name) => [name, readFileSync(join(folder, name), 'utf8')])
}

function expectFields(record, { attributes = {}, relationships = {} }, name) {
  expect(record, name).toMatchObject(attributes)
  for (const [field, { data }] of Object.entries(relationships)) {
    expect(identities(record[field]), `${name}: ${field}`).toEqual(identities(data))
  }
}

/** The records that can be reached from `data`, by type and id. */
function reachable(data) {
  const found = new Set([data ?? []].flat())
  for (const record of found) {
    for (const value of Object.values(record).flat()) if (value?.type) found.add(value)
  }
  return new Map([...found].map((record) => [`${record.type}:${record.id}`, record]))
}

describe.skipIf(!hasSharedData)("the specification's valid responses", () => {
  test('are all read, with nothing lost', () => {
    const responses = validResponses()
    expect(responses).toHaveLength(21)
    for (const [name, text] of responses) {
      const { data, included = [], meta = {}, links = {}, errors } = JSON.parse(text)
      const { data: parsed, ...envelope } = parse(text)
      const { records, order, ...same } = normalize(text)
      expect(envelope, name).toEqual({ meta, links, errors })
      expect(same, name).toEqual(envelope)
      expect(identities(parsed), name).toEqual(identities(data))
      expect(order, name).toEqual([data ?? []].flat().map(identity))
      const nested = reachable(parsed)
      for (const resource of [data ?? [], included].flat()) {
        expectFields(records[resource.type][resource.id], resource, name)
        expectFields(nested.get(`${resource.type}:${resource.id}`), resource, name)
      }
    }
  })
})

import assert from 'node:assert/strict'

// Rates mean nothing unless the servers do the same work.

const plain = (value) => JSON.parse(JSON.stringify(value))
const singular = (type) => type.replace(/s$/, '')
const byKey = (a, b) => `${a.type}/${a.id}`.localeCompare(`${b.type}/${b.id}`)

/** A create's id depends on how many came before it. */
function resourcesOf(text, isCreate) {
  const { data, included = [] } = JSON.parse(text)
  const primary = isCreate
    ? JSON.parse(JSON.stringify(data).replaceAll(String(data.id), 'new'))
    : data
  return { data: [primary].flat(), included: included.toSorted(byKey) }
}

/** Every resource is the same, with its linkage and its links. */
export function assertSameResources(expected, actual, isCreate) {
  assert.deepEqual(resourcesOf(actual, isCreate), resourcesOf(expected, isCreate))
  assert.deepEqual(Object.keys(JSON.parse(actual).links), Object.keys(JSON.parse(expected).links))
}

/** The same records with the same values, for a server that has names and links of its own. */
export function assertSameRecords(expected, actual, isCreate) {
  const record = ({ type, id, attributes: { 'published-at': date, ...others } }) =>
    plain({ type: singular(type), id: isCreate ? 'new' : String(id), publishedAt: date, ...others })
  const records = (text) => {
    const { data, included = [] } = JSON.parse(text)
    return { data: [data].flat().map(record), included: included.map(record).sort(byKey) }
  }
  assert.deepEqual(records(actual), records(expected))
}

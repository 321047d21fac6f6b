import { normalize, parse, serialize } from 'jsonapi-routes/document'
import { expect, test } from 'vitest'
import { datatypes } from './model.js'

const ref = (at) => ({ type: 'person', id: String(at) })

/** A ring of people, each of whom is the manager of the one before. */
function ring(length) {
  const [data, ...included] = Array.from({ length }, (_, at) => ({
    ...ref(at),
    attributes: { first_name: `P${at}` },
    relationships: { manager: { data: ref((at + 1) % length) } },
  }))
  return { data, included }
}

/** How often `work` looks at any part of `value`. */
function countReads(value, work) {
  let reads = 0
  const proxies = new Map()
  const watch = (target) => {
    if (typeof target !== 'object' || target === null) return target
    const get = (_, key) => (reads++, watch(target[key]))
    if (!proxies.has(target)) proxies.set(target, new Proxy(target, { get }))
    return proxies.get(target)
  }
  work(watch(value))
  return reads
}

const write = (record) => serialize(datatypes, 'person', record, { include: true })

test.each([
  ['parse', parse, ring],
  ['normalize', normalize, ring],
  ['serialize', write, (length) => parse(ring(length)).data],
])('%s reads ten times as much of an input ten times the size', (_, work, make) => {
  const growth = countReads(make(1000), work) / countReads(make(100), work)
  expect(growth).toBeGreaterThan(9)
  expect(growth).toBeLessThan(11)
})

test('a chain far deeper than the call stack is read and written', () => {
  const length = 50_000
  const document = ring(length)
  const { data } = parse(document)
  let steps = 1
  for (let person = data.manager; person !== data; person = person.manager) steps++
  expect(steps).toBe(length)
  expect(Object.keys(normalize(document).records.person)).toHaveLength(length)
  expect(JSON.stringify(write(data)) === JSON.stringify(document)).toBe(true)
})

test('a value nested deeper than the call stack is passed on untouched', () => {
  let extra = {}
  for (let depth = 0; depth < 100_000; depth++) extra = { extra }
  const document = { data: { type: 'blogPost', id: '1', attributes: { extra } } }
  expect(parse(document, { datatypes }).data.extra === extra).toBe(true)
})

import { deepStrictEqual } from 'node:assert'
import fc from 'fast-check'
import { parse, serialize } from 'jsonapi-routes/document'
import { expect, test } from 'vitest'
import { documentFaults } from '../support/index.js'
import { datatypes } from './model.js'

const style = fc.constantFrom(undefined, 'camel', 'kebab', 'snake')
const naming = fc.oneof(
  fc.constant('ember'),
  fc.record({ types: fc.constantFrom('singular', 'plural'), typeCase: style, fieldCase: style }),
)

const text = fc.string({ unit: 'grapheme', maxLength: 5 })
const ids = fc.uniqueArray(fc.oneof(text, fc.constantFrom('1', '01', '__proto__', 'a:b')), {
  minLength: 1,
  maxLength: 5,
})
const some = (fields) => fc.record(fields, { requiredKeys: [], noNullPrototype: true })
const pick = fc.nat(20)

const postFields = some({
  viewCount: fc.option(fc.integer()),
  homeAddress: fc.option(some({ zipCode: text })),
  extra: fc.json({ maxDepth: 2 }).map((json) => JSON.parse(JSON.stringify(JSON.parse(json)))),
  mainAuthor: fc.option(pick),
  relatedPosts: fc.uniqueArray(pick, { maxLength: 3 }),
  subject: fc.option(pick),
})
const personFields = some({ manager: fc.option(pick), posts: fc.array(pick, { maxLength: 3 }) })

const records = (type, name, fields) =>
  ids.chain((list) =>
    fc.tuple(
      ...list.map((id) =>
        fc.tuple(text, fields).map(([value, rest]) => ({ id, type, [name]: value, ...rest })),
      ),
    ),
  )

/** Turns the numbers that stand for related records into references, cycles and all. */
function connect(givenPosts, givenPeople) {
  const [posts, people] = [givenPosts, givenPeople].map((list) => list.map((each) => ({ ...each })))
  const all = [...posts, ...people]
  const targets = { mainAuthor: people, manager: people, relatedPosts: posts, posts, subject: all }
  for (const record of all) {
    for (const [name, list] of Object.entries(targets)) {
      const find = (at) => list[at % list.length]
      const value = record[name]
      if (value != null)
        record[name] = Array.isArray(value) ? [...new Set(value.map(find))] : find(value)
    }
  }
  return posts
}

/** Each record that can be reached, with its related records as their positions in the result. */
function flatten(primary) {
  const found = [...primary]
  const position = (record) => {
    if (!found.includes(record)) found.push(record)
    return found.indexOf(record)
  }
  const flat = []
  for (const record of found) {
    const copy = { ...record }
    for (const name of ['mainAuthor', 'manager', 'relatedPosts', 'posts', 'subject']) {
      const value = record[name]
      if (value) copy[name] = Array.isArray(value) ? value.map(position) : position(value)
    }
    flat.push(copy)
  }
  return flat
}

test('parse undoes serialize, for any graph of records under any naming', () => {
  const posts = records('blogPost', 'title', postFields)
  const people = records('person', 'first_name', personFields)
  const property = fc.property(posts, people, naming, pick, (posts, people, naming, count) => {
    const primary = connect(posts, people).slice(0, 1 + (count % 3))
    const document = serialize(datatypes, 'blogPost', primary, { include: true, naming })
    expect(documentFaults(document)).toEqual([])
    const { data } = parse(JSON.stringify(document), { datatypes, naming })
    deepStrictEqual(flatten(data), flatten(primary))
  })
  fc.assert(property, { seed: 5, numRuns: 300 })
})

import { conformanceCases } from 'jsonapi-routes/conformance'
import { sqlite } from 'jsonapi-routes/sqlite'
import { describe, expect, test } from 'vitest'
import { freshStore, stores } from '../support/index.js'
import { noCapabilities, restricted } from './restrict.js'

const { capabilities } = sqlite(':memory:')

describe.each(stores)('%s', (kind) => {
  const cases = conformanceCases({ capabilities, createStore: () => freshStore(kind) })
  for (const { name, run } of cases.filter(({ skip }) => !skip)) test(name, run)
})

describe('declared capabilities', () => {
  const casesFor = (declared) =>
    conformanceCases({
      capabilities: declared,
      createStore: () => restricted(sqlite(':memory:'), declared),
    })

  test('a store with all of them skips only the other kind of paging', () => {
    const skipped = casesFor(capabilities).filter(({ skip }) => skip)
    expect(skipped.map(({ skip }) => skip)).toEqual(['needs token'])
  })

  test('each case passes on a store that has just what the case says it needs', async () => {
    for (const [at, { name, skip }] of casesFor(noCapabilities).entries()) {
      const needs = skip ? skip.replace('needs ', '').split(', ') : []
      const flags = needs.filter((need) => need in noCapabilities).map((need) => [need, true])
      const { skip: skipNow, run } = casesFor({
        ...noCapabilities,
        ...Object.fromEntries(flags),
        operators: capabilities.operators.filter((operator) => needs.includes(operator)),
        paging: needs.includes('keyset') ? 'keyset' : 'token',
      })[at]
      expect(skipNow, name).toBe(false)
      await expect(run(), name).resolves.toBeUndefined()
    }
  })
})

test('names are distinct', () => {
  const names = conformanceCases({ capabilities, createStore: sqlite }).map(({ name }) => name)
  expect(new Set(names).size).toBe(names.length)
})

test.each([undefined, () => sqlite(':memory:'), { capabilities }])(
  'says what it takes when given %s',
  (options) => expect(() => conformanceCases(options)).toThrow('{ capabilities, createStore }'),
)

import { AssertionError } from 'node:assert'
import { conformanceCases } from 'jsonapi-routes/conformance'
import { sqlite } from 'jsonapi-routes/sqlite'
import { expect, test } from 'vitest'
import { faults } from './faults.js'

const { capabilities } = sqlite(':memory:')

test.each(faults)('notices a store that %s', async (_, spoil, names) => {
  const createStore = () => spoil(sqlite(':memory:'))
  const cases = conformanceCases({ capabilities, createStore }).filter(({ name }) =>
    names.test(name),
  )
  expect(cases).not.toEqual([])
  for (const { name, run } of cases) await expect(run(), name).rejects.toThrow(AssertionError)
})

test('there is a fault for each case to notice', () => {
  const names = conformanceCases({ capabilities, createStore: sqlite }).map(({ name }) => name)
  expect(names.filter((name) => !faults.some(([, , noticing]) => noticing.test(name)))).toEqual([])
})

import { conformanceCases } from 'jsonapi-routes/conformance'
import { describe, test } from 'vitest'
import { capabilities, memoryStore } from './memory-store.ts'

describe('the store in the manual', () => {
  const cases = conformanceCases({ capabilities, createStore: memoryStore })
  for (const { name, run } of cases.filter(({ skip }) => !skip)) test(name, run)
})

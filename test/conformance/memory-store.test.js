import { readFileSync } from 'node:fs'
import { conformanceCases } from 'jsonapi-routes/conformance'
import { describe, expect, test } from 'vitest'
import { capabilities, memoryStore } from './memory-store.ts'

const read = (path) => readFileSync(new URL(path, import.meta.url), 'utf8')

describe('the store in the manual', () => {
  const cases = conformanceCases({ capabilities, createStore: memoryStore })
  for (const { name, run } of cases.filter(({ skip }) => !skip)) test(name, run)

  test('is the one that is tested here', () => {
    expect(read('../../docs/custom-stores.md')).toContain(read('memory-store.ts'))
  })
})

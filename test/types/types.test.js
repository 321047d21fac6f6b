import { readdirSync } from 'node:fs'
import { beforeAll, expect, test } from 'vitest'
import { casePath, compile } from './compile.js'
import { largeModel } from './large-model.js'

// A case holds right uses, and wrong ones under `@ts-expect-error`, which is itself an error when
// the line below it compiles.
const cases = readdirSync(casePath('.')).filter((name) => name.endsWith('.ts'))

const large = casePath('large.ts')
const misspelt = casePath('misspelt.ts')
let program

beforeAll(() => {
  program = compile(cases.map(casePath), {
    [large]: largeModel(30),
    [misspelt]: `
      import { client } from './model.js'
      await client.list('article', { include: ['comments.autor'] })
      await client.list('article', { filter: { titel: 'Salt' } })
      await client.create('tag', { id: 'a', label: 1 })`,
  })
})

test.each(cases)('%s', (name) => {
  expect(program.errorsIn(casePath(name))).toEqual([])
})

test('errors name the mistake and what would be right', () => {
  expect(program.errorsIn(misspelt)).toEqual([
    expect.stringMatching(/:3 .*Did you mean '"comments.author"'/),
    expect.stringMatching(/:4 .*'titel' does not exist.*Did you mean to write 'title'/),
    expect.stringMatching(/:5 Type 'number' is not assignable to type 'string'/),
  ])
})

test('a model of 30 datatypes with cycles is checked, with bounded work', () => {
  const before = program.instantiations()
  expect(program.errorsIn(large)).toEqual([])
  const work = program.instantiations() - before
  expect(work).toBeGreaterThan(0)
  expect(work).toBeLessThan(1_000_000)
})

import assert from 'node:assert/strict'
import type { Capabilities } from '../store.js'
import type { Case } from './case.js'

export function lifecycleCases(given: Capabilities): Case[] {
  return [
    {
      name: 'declares the capabilities that the suite was given',
      run: async ({ store }) => assert.deepEqual(store.capabilities, given),
    },
    {
      name: 'starts empty',
      async run(t) {
        for (const type of t.model.types.keys()) {
          assert.deepEqual(await t.ids(type), [], 'createStore must make a store with no data.')
        }
      },
    },
    {
      name: 'read and write return what the work returns',
      async run(t) {
        assert.equal(await t.read(async () => 'read'), 'read')
        assert.equal(await t.write(async () => 'written'), 'written')
      },
    },
    {
      name: 'read and write pass on what the work throws, and stay usable',
      async run(t) {
        const fault = new Error('The work failed.')
        const fail = (): Promise<never> => Promise.reject(fault)
        // More than a pool has connections, so that a leak of them shows.
        for (let round = 0; round < 25; round++) {
          await assert.rejects(t.read(fail), (thrown) => thrown === fault)
          await assert.rejects(t.write(fail), (thrown) => thrown === fault)
        }
        await t.insert('tag', { a: {} })
        assert.deepEqual(await t.ids('tag'), ['a'])
      },
    },
    {
      name: 'loses nothing when writes overlap',
      async run(t) {
        const ids = [...'abcdefghijkl']
        await Promise.all(ids.flatMap((id) => [t.insert('tag', { [id]: {} }), t.ids('tag')]))
        assert.deepEqual((await t.ids('tag')).toSorted(), ids)
      },
    },
  ]
}

import { join } from 'node:path'
import { sqlite } from 'jsonapi-routes/sqlite'
import { describe, expect, test } from 'vitest'
import { direct } from '../support/direct.js'
import { stores, tempDir } from '../support/index.js'

const datatypes = [
  { id: 'note', attributes: { text: 'string' }, relationships: { parent: 'note' } },
]

describe.each(stores)('on %s', (kind) => {
  test('answers stay right through more shapes than caches and connections keep', async () => {
    const options = kind === 'sqlite' ? { store: sqlite(join(tempDir(), 'shapes.db')) } : {}
    const { api, call } = await direct(datatypes, options, kind)
    await api.resources.create('note', { id: 'a', text: 'Å' })
    await api.resources.create('note', { id: 'b', text: 'other' })
    // The size is part of a statement, and an include reads on another connection.
    for (let size = 1; size <= 1000; size++) {
      const include = size % 2 ? '' : '&include=parent'
      const { body } = await call('GET', `/notes?filter[text][icontains]=å&page=${size}${include}`)
      expect(body.data).toMatchObject([{ id: 'a' }])
    }
  })
})

// Times a new process's imports, and then from `createApi` to a first answer with 500 datatypes.
import assert from 'node:assert/strict'
import { createApi, postgres, sqlite } from './library.js'

const imported = performance.now()
const count = 500
const name = (at) => `type${(at + count) % count}`
const datatypes = Array.from({ length: count }, (_, at) => ({
  id: name(at),
  timestamps: true,
  attributes: {
    title: { required: true, maxLength: 200 },
    rank: { type: 'integer', index: true },
    price: 'decimal',
    done: 'boolean',
  },
  relationships: {
    parent: { type: name(at - 1), inverse: 'children' },
    children: `${name(at + 1)}[]`,
    links: `${name(at + 7)}[]`,
  },
}))

const database = process.argv[2]
const api = createApi(datatypes, {
  store: database.startsWith('postgres:') ? postgres(database) : sqlite(database),
})
const { statusCode } = await api.routes[0].handler({
  method: 'GET',
  path: '/type0s?include=parent,links',
})
assert.equal(statusCode, 200)
console.log(JSON.stringify({ imported, answered: performance.now() - imported }))
await api.close()

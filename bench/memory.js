// Sends 200,000 requests, almost each of a shape not seen before, and samples the memory in use.
import assert from 'node:assert/strict'
import { setImmediate as turn } from 'node:timers/promises'
import { datatypes, storeFor } from './blog.js'
import { createApi } from './library.js'

const total = Number(process.argv[3] ?? 200_000)
let state = 1
const below = (count) => (state = (state * 48_271) % 2_147_483_647) % count
const pick = (items) => items[below(items.length)]
const some = (items) => items.filter(() => below(2))

const fields = ['title', 'body', 'views', 'published', 'publishedAt', 'author', 'comments', 'tags']
const operators = ['eq', 'ne', 'gt', 'gte', 'lt', 'lte', 'in', 'nin']
const values = {
  title: 'a',
  body: 'b',
  views: 5,
  publishedAt: '2024-01-01',
  'author.name': 'c',
  'author.email': 'd',
}

function query() {
  const term = (_, at) => {
    const [path, value] = pick(Object.entries(values))
    return `filter[or][${at}]${pick(['', '[not]'])}[${path}][${pick(operators)}]=${value}`
  }
  const sort = some(Object.keys(values)).map((key) => pick(['', '-']) + key)
  const include = some(['author', 'comments', 'tags'])
  // The ids keep the database's own work small, so that the run is about shapes.
  const fixed = `filter[id]=${below(9000) + 1},${below(9000) + 1}&page[size]=${below(1000) + 1}`
  const terms = Array.from({ length: below(4) + 1 }, term)
  return [
    fixed,
    ...terms,
    `sort=${sort}`,
    `include=${include}`,
    `fields[article]=${some(fields)}`,
  ].join('&')
}

const api = createApi(datatypes, { store: storeFor(process.argv[2]) })
const { handler } = api.routes.find(({ path }) => path === '/articles')
const samples = []
for (let sent = 1; sent <= total; sent++) {
  assert.equal((await handler({ method: 'GET', path: `/articles?${query()}` })).statusCode, 200)
  // A server's event loop turns between requests.
  await turn()
  if (sent % (total / 10) === 0) samples.push(Math.round(process.memoryUsage.rss() / 1e6))
}
await api.close()
console.log(
  JSON.stringify({ samples, peak: Math.round((process.resourceUsage().maxRSS * 1024) / 1e6) }),
)

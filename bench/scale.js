// Times handlers on a small and a large database, with no HTTP in between to hide a difference.
import assert from 'node:assert/strict'
import { datatypes, storeFor } from './blog.js'
import { createApi } from './library.js'
import { median } from './report.js'

async function open(database, articles) {
  const api = createApi(datatypes, { store: storeFor(database) })
  const get = async (path) => {
    const route = path.startsWith('/users') ? '/users/{id}/articles' : '/articles'
    return api.routes.find((each) => each.path === route).handler({ method: 'GET', path })
  }
  // A cursor is a place in an order, so one from a filtered list serves the whole list too.
  const { next } = (await get('/articles?sort=-views&filter[views][lte]=99&page[size]=50')).body
    .links
  const last = `/articles?sort=-views&page[size]=50&page[after]=${new URL(next, 'http://localhost').searchParams.get('page[after]')}`
  const { data, links } = (await get(last)).body
  assert.deepEqual([data.length, links.next], [50, null])
  assert.equal((await get('/articles?page[total]=true')).body.meta.total, articles)
  const request = (path) => () => get(path)
  return { api, request, last }
}

/** The median milliseconds of each request, taken in turns. */
async function time(...requests) {
  const times = requests.map(() => [])
  for (let round = -50; round < 300; round++) {
    for (const [at, request] of requests.entries()) {
      const start = performance.now()
      assert.equal((await request()).statusCode, 200)
      if (round >= 0) times[at].push(performance.now() - start)
    }
  }
  return times.map(median)
}

const small = await open(process.argv[2], 10_000)
const large = await open(process.argv[3], 1_000_000)
const both = (path) => time(small.request(path), large.request(path))
const including = (size) => small.request(`/articles?include=comments,tags&page[size]=${size}`)

const results = {
  'first page': await both('/articles?page[size]=50'),
  'first page, sorted': await both('/articles?sort=-views&page[size]=50'),
  'last page by cursor, sorted': await time(small.request(small.last), large.request(large.last)),
  'related list': await both('/users/7/articles?page[size]=10'),
  'include, 10x the records': await time(including(50), including(500)),
}
await Promise.all([small.api.close(), large.api.close()])
console.log(JSON.stringify(results))

import { createApi } from 'jsonapi-routes'
import { data } from './data.js'
import { datatypes } from './datatypes.js'

// With no `store`, the data lives in SQLite in memory and is gone when the process ends.
export const api = createApi(datatypes, {
  openapiEndpoint: 'openapi.json',
  docsEndpoint: 'docs',
  info: { title: 'Blog' },
})

for (const [type, records] of Object.entries(data)) {
  for (const record of records) await api.resources.create(type, record)
}

export const host = '127.0.0.1'
export const port = Number(process.env.PORT || 3000)

const paths = [
  '/articles',
  '/articles/1?include=author,comments.author',
  '/articles?filter[tags]=baking&fields[article]=title',
  '/articles?filter[views][gte]=100&sort=-views&page[size]=1',
  '/users/ada/articles',
  '/docs',
]

export function printUrls(base) {
  const urls = paths.map((path) => `  ${base}${path}\n`).join('')
  console.log(
    `The blog is up. Try these in a browser, or with curl -g:\n\n${urls}\nCtrl+C stops it.`,
  )
}

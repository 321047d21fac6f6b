import { createClient } from 'jsonapi-routes/client'
import { serve } from '../support/index.js'

export const datatypes = [
  {
    id: 'blogPost',
    attributes: {
      title: { type: 'string', required: true },
      viewCount: 'integer',
      publishedAt: 'date',
      serial: 'bigint',
      thumbnail: 'binary',
      labels: 'string[]',
      extra: 'json',
    },
    relationships: {
      mainAuthor: { type: 'person', inverse: 'blogPosts' },
      topicTags: 'tag[]',
      subject: { type: ['person', 'tag'] },
    },
  },
  {
    id: 'person',
    plural: 'people',
    attributes: { firstName: 'string' },
    relationships: { blogPosts: 'blogPost[]' },
  },
  { id: 'tag', attributes: { label: 'string' } },
]

/** A running server, and a client that has none of its datatypes at run time. */
export async function connect(options = {}, host = {}) {
  const http = await serve(datatypes, { operationsEndpoint: 'operations', ...options }, host)
  const baseUri = http.origin + (host.mount ?? '') + (options.prefix ?? '')
  const settings = { baseUri, naming: options.naming, plurals: { person: 'people' } }
  return { client: createClient(settings), resources: http.api.resources, settings }
}

export const idsOf = ({ data }) => data.map(({ id }) => id)

export const failure = (promise) =>
  promise.then(
    () => Promise.reject(new Error('The call did not fail.')),
    (error) => error,
  )

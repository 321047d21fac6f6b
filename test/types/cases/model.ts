import { defineDatatypes } from 'jsonapi-routes'
import { createClient } from 'jsonapi-routes/client'

export const datatypes = defineDatatypes([
  {
    id: 'article',
    timestamps: true,
    attributes: {
      title: { type: 'string', required: true },
      state: { type: 'string', enum: ['draft', 'live'], required: true, default: 'draft' },
      views: 'integer',
      price: { type: 'decimal', scale: 2 },
      featured: 'boolean',
      publishedAt: 'date',
      labels: 'string[]',
      address: { type: 'object', attributes: { city: { required: true }, zip: 'string' } },
      extra: 'json',
      slug: { readOnly: true },
      words: { type: 'integer', compute: (article) => article.title.split(' ').length },
    },
    relationships: {
      author: { type: 'user', inverse: 'articles', required: true },
      tags: 'tag[]',
      comments: { type: 'comment[]', inverse: 'article' },
      similar: { type: 'article', query: { state: 'state' } },
      audit: 'audit[]',
    },
  },
  {
    id: 'user',
    attributes: {
      name: { type: 'string', required: true },
      email: { type: 'string', access: { role: 'admin' } },
      password: { type: 'string', writeOnly: true },
    },
    relationships: { articles: 'article[]', profile: { type: 'profile', inverse: 'user' } },
  },
  { id: 'profile', attributes: { bio: 'string' }, relationships: { user: 'user' } },
  {
    id: 'comment',
    clientIds: false,
    attributes: { body: 'string', approved: 'boolean' },
    relationships: { article: 'article', author: 'user', subject: { type: ['article', 'user'] } },
  },
  { id: 'tag', key: { generated: false }, attributes: { label: 'string' } },
  { id: 'report', readOnly: true, attributes: { total: 'bigint' } },
  { id: 'audit', internal: true, attributes: { note: 'string' } },
])

export const client = createClient<typeof datatypes>({ baseUri: '/api' })

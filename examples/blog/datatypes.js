import { defineDatatypes } from 'jsonapi-routes'

export const datatypes = defineDatatypes([
  {
    id: 'user',
    attributes: {
      name: { type: 'string', required: true },
      bio: 'string',
    },
  },
  {
    id: 'article',
    timestamps: true,
    attributes: {
      title: { type: 'string', required: true, maxLength: 200 },
      body: 'string',
      publishedAt: 'date',
      views: { type: 'integer', minimum: 0, default: 0 },
    },
    relationships: {
      author: { type: 'user', inverse: 'articles' },
      tags: { type: 'tag[]', inverse: 'articles' },
    },
  },
  {
    id: 'comment',
    attributes: { body: { type: 'string', required: true } },
    relationships: {
      article: { type: 'article', inverse: 'comments', required: true, onDelete: 'cascade' },
      author: { type: 'user', inverse: 'comments' },
    },
  },
  { id: 'tag', attributes: { label: { type: 'string', required: true, unique: true } } },
])

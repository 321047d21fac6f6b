import { defineDatatypes } from 'jsonapi-routes'

export const datatypes = defineDatatypes([
  {
    id: 'user',
    attributes: {
      name: { type: 'string', required: true },
      bio: 'string',
    },
    relationships: { articles: 'article[]', comments: 'comment[]' },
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
      comments: 'comment[]',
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
  {
    id: 'tag',
    attributes: { label: { type: 'string', required: true, unique: true } },
    relationships: { articles: 'article[]' },
  },
])

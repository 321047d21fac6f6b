import { secret, signedIn } from '../auth/signing.js'
import { serve } from '../support/index.js'

const admin = { role: 'admin' }
const self = { identFromField: 'id' }
const author = { identFromField: 'author' }

export const datatypes = [
  {
    id: 'user',
    attributes: { name: 'string', email: { access: [self, admin] } },
    relationships: {
      articles: 'article[]',
      pinnedArticle: { type: 'article', inverse: 'pinnedBy' },
    },
    access: { ...admin, actions: { GET: 'all', UPDATE: [self, admin] } },
  },
  {
    id: 'article',
    attributes: {
      title: 'string',
      slug: { unique: true },
      draft: { type: 'boolean', default: false },
      featured: { type: 'boolean', default: false, access: { actions: { SET: admin } } },
    },
    relationships: {
      author: { type: 'user', inverse: 'articles' },
      pinnedBy: 'user',
      comments: { type: 'comment[]', inverse: 'article' },
      tags: { type: 'tag[]', inverse: 'articles' },
    },
    access: {
      actions: {
        GET: [{ where: { draft: false } }, author, admin],
        SET: [author, admin],
        DELETE: [author, admin],
      },
    },
  },
  {
    id: 'comment',
    attributes: { body: 'string', held: { type: 'boolean', default: false } },
    relationships: { article: { type: 'article', required: true }, author: 'user' },
    access: { actions: { GET: [{ where: { held: false } }, author], SET: author } },
  },
  {
    id: 'tag',
    attributes: { staffOnly: { type: 'boolean', default: false } },
    relationships: { articles: 'article[]' },
    access: { ...admin, actions: { GET: [{ where: { staffOnly: false } }, admin] } },
  },
]

const records = [
  ['user', { id: 'ann', name: 'Ann', email: 'z@example.com' }],
  ['user', { id: 'bob', name: 'Bob', email: 'a@example.com' }],
  ['tag', { id: 'news' }],
  ['tag', { id: 'food' }],
  ['tag', { id: 'legal', staffOnly: true }],
  ['article', { id: 'a1', title: 'One', author: 'ann', tags: ['news', 'legal'] }],
  ['article', { id: 'a2', title: 'Two', author: 'ann' }],
  ['article', { id: 'a3', title: 'Unsaid', author: 'ann', draft: true }],
  ['article', { id: 'b1', title: 'Three', author: 'bob' }],
  ['article', { id: 'b2', title: 'Untold', slug: 'untold', author: 'bob', draft: true }],
  ['comment', { id: 'c1', body: 'Open', article: 'a1', author: 'bob' }],
  ['comment', { id: 'c2', body: 'Held', article: 'a2', author: 'bob', held: true }],
  ['comment', { id: 'c3', body: 'Early', article: 'b2', author: 'bob' }],
]

/** Serves any datatypes with some records, and gives a client for each kind of caller. */
export async function serveWith(types, rows, setup, options) {
  const anonymous = await serve(types, { secret, ...options }, setup)
  const { resources } = anonymous.api
  for (const [type, values] of rows) await resources.create(type, values)
  return {
    anonymous,
    resources,
    ann: await signedIn(anonymous, 'ann'),
    bob: await signedIn(anonymous, 'bob'),
    admin: await signedIn(anonymous, 'root', ['admin']),
    /** The ids that a relationship really holds. */
    async stored(type, id, name) {
      const record = await resources.get(type, id, { include: [name] })
      return [record[name] ?? []]
        .flat()
        .map((each) => each.id)
        .sort()
    },
  }
}

export const serveBlog = (setup, options) => serveWith(datatypes, records, setup, options)

import { linkage, resource, serve } from '../support/index.js'

export const datatypes = [
  {
    id: 'user',
    attributes: { name: 'string', email: 'string' },
    relationships: {
      articles: 'article[]',
      pinnedArticle: { type: 'article', inverse: 'pinnedBy' },
    },
  },
  {
    id: 'article',
    attributes: {
      title: 'string',
      slug: { type: 'string', unique: true },
      draft: { type: 'boolean', default: true },
      category: 'string',
      publishedAt: 'date',
    },
    relationships: {
      author: { type: 'user', inverse: 'articles' },
      pinnedBy: { type: 'user', inverse: 'pinnedArticle' },
      comments: 'comment[]',
      tags: 'tag[]',
    },
  },
  {
    id: 'comment',
    attributes: { body: 'string' },
    relationships: {
      article: { type: 'article', inverse: 'comments', required: true },
      author: 'user',
      parent: 'comment',
      subject: { type: ['article', 'user'] },
    },
  },
  { id: 'tag' },
]

const march = (hour) => `2024-03-01T${hour}:00:00.000Z`

function article(id, title, author, publishedAt, category = null, tags = []) {
  const attributes = { title, slug: `slug-${id}`, draft: false, category, publishedAt }
  return resource('article', id, attributes, {
    author: linkage('user', author),
    tags: linkage('tag', tags),
  })
}

function comment(id, body, on, relationships) {
  return resource('comment', id, { body }, { article: linkage('article', on), ...relationships })
}

const documents = [
  resource('user', '1', { name: 'Ann', email: 'ann@example.com' }),
  resource('user', '2', { name: 'Bo', email: 'bo@example.com' }),
  ...['a', 'b', 'c', 'ci/cd'].map((id) => resource('tag', id)),
  article('1', 'A', 1, march('09'), 'news', ['a', 'b']),
  article('2', 'B', 1, null, 'null', ['ci/cd']),
  article('3', 'C', 1, march('08')),
  article('4', 'D', 1, march('09'), 'news'),
  article('5', 'E', 1, null),
  article('6', 'F', 2, march('11'), ''),
  comment('1', 'hi', 1, { subject: linkage('article', 1) }),
  comment('2', 'hi', 1, { subject: linkage('user', 1), parent: linkage('comment', 1) }),
  comment('3', 'hi', 1),
  comment('4', 'hi', 2),
  comment('5', 'hi', 3),
]

export async function serveBlog(pair, options) {
  const http = await serve(datatypes, { operationsEndpoint: 'operations', ...options }, pair)
  for (const document of documents) {
    await http.post(`${pair.mount ?? ''}/${document.data.type}s`, document).expect(201)
  }
  return http
}

export const operate = (http, operations) =>
  http
    .post('/operations', { 'atomic:operations': operations })
    .set('content-type', 'application/vnd.api+json; ext="https://jsonapi.org/ext/atomic"')

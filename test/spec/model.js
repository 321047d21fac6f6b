import { linkage, resource } from '../support/index.js'

export const atomic = 'https://jsonapi.org/ext/atomic'
export const options = { operationsEndpoint: 'operations' }

export const datatypes = [
  {
    id: 'person',
    plural: 'people',
    clientIds: false,
    key: { type: 'integer' },
    attributes: { name: 'string' },
    relationships: { articles: 'article[]' },
  },
  { id: 'tag', attributes: { label: 'string' } },
  {
    id: 'article',
    timestamps: true,
    attributes: { title: 'string', rank: 'integer', slug: { type: 'string', unique: true } },
    relationships: {
      author: { type: 'person', inverse: 'articles' },
      comments: 'comment[]',
      tags: 'tag[]',
      peers: { type: 'article', query: { rank: 'rank' } },
    },
  },
  {
    id: 'comment',
    attributes: { body: 'string' },
    relationships: {
      article: { type: 'article', inverse: 'comments', required: true },
      author: 'person',
    },
  },
]

export const by = (id) => ({ author: linkage('person', id) })
export const tagged = (...names) => ({ tags: linkage('tag', names) })
export const on = (id) => ({ article: linkage('article', id) })

/** Article 1 has everything, and article 3 has no relationships at all. */
export async function seed(http) {
  const documents = [
    ['/people', resource('person', undefined, { name: 'Ann' })],
    ['/people', resource('person', undefined, { name: 'Bo' })],
    ...['a', 'b', 'c'].map((id) => ['/tags', resource('tag', id, { label: id })]),
    [
      '/articles',
      resource(
        'article',
        '1',
        { title: 'B', rank: 1, slug: 'one' },
        { ...by(1), ...tagged('a', 'b') },
      ),
    ],
    [
      '/articles',
      resource('article', '2', { title: 'C d', rank: 2 }, { ...by(1), ...tagged('b') }),
    ],
    ['/articles', resource('article', '3', { title: 'A', rank: 2 })],
    ['/comments', resource('comment', '1', { body: 'First' }, { ...on(1), ...by(2) })],
    ['/comments', resource('comment', '2', { body: 'Second' }, { ...on(1), ...by(1) })],
  ]
  for (const [path, document] of documents) await http.post(path, document).expect(201)
  return http
}

/** A new article for one check to change, with ways to read it back. */
export async function newArticle(http, relationships = { ...by(1), ...tagged('a', 'b') }) {
  const document = resource('article', undefined, { title: 'New', rank: 7 }, relationships)
  const { id, links } = (await http.post('/articles', document).expect(201)).body.data
  return {
    id,
    url: links.self,
    read: async () =>
      (await http.get(`${links.self}?include=author,tags,comments`).expect(200)).body.data,
    patch: (attributes, changes) =>
      http.patch(links.self, resource('article', id, attributes, changes)),
  }
}

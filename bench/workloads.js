const list = (query) => `/articles?${new URLSearchParams(query)}`
const include = 'author,comments.author,tags'
const size = { 'page[size]': 50 }
const limit = { 'page[limit]': 50 }

const created = (names) =>
  JSON.stringify({
    data: {
      type: names.article,
      attributes: {
        title: 'New',
        body: 'Text',
        views: 1,
        published: false,
        [names.publishedAt]: '2024-03-01T08:00:00.000Z',
      },
      relationships: { author: { data: { type: names.user, id: '7' } } },
    },
  })

/** Each request, and the same one as Fortune spells it. The write is last, so reads see the seed. */
export const workloads = {
  member: { path: '/articles/5000' },
  list: { path: list(size), fortune: { path: list(limit) } },
  include: { path: list({ include, ...size }), fortune: { path: list({ include, ...limit }) } },
  filter: {
    path: list({ 'filter[published]': true, 'filter[views][gte]': 5000, sort: '-views', ...size }),
    fortune: {
      path: list({
        'filter[published]': true,
        'filter[views][min]': 5000,
        sort: '-views',
        ...limit,
      }),
    },
  },
  create: {
    path: '/articles',
    body: created({ article: 'article', user: 'user', publishedAt: 'publishedAt' }),
    fortune: {
      path: '/articles',
      body: created({ article: 'articles', user: 'users', publishedAt: 'published-at' }),
    },
  },
}

// What a careful developer would write for these five requests, with the links that the library has.
import express from 'express'
import Serializer from 'json-api-serializer'
import { listen } from './listen.js'

const database = process.argv[2]
const { queries } = await import(
  database.startsWith('postgres:') ? './by-hand-postgres.js' : './by-hand-sqlite.js'
)
const find = queries(database)
const serializer = new Serializer({ jsonapiObject: true })

function register(type, related) {
  const relationship = ([name, target]) => {
    const links = ({ id }) => ({
      self: `/${type}s/${id}/relationships/${name}`,
      related: `/${type}s/${id}/${name}`,
    })
    return [name, { type: target, links }]
  }
  serializer.register(type, {
    links: ({ id }) => ({ self: `/${type}s/${id}` }),
    relationships: Object.fromEntries(Object.entries(related).map(relationship)),
    topLevelLinks: (_, links) => links,
  })
}
register('article', { author: 'user', comments: 'comment', tags: 'tag' })
register('comment', { article: 'article', author: 'user' })
register('user', { articles: 'article' })
register('tag', {})

const toArticle = (row) => ({
  id: row.id,
  title: row.title,
  body: row.body,
  views: row.views,
  published: Boolean(row.published),
  publishedAt: row.published_at,
  author: row.author_id,
})

async function addIncludes(articles) {
  const ids = articles.map(({ id }) => id)
  const [comments, tags] = await Promise.all([find.comments(ids), find.tags(ids)])
  const userIds = new Set([
    ...articles.map(({ author }) => author),
    ...comments.map((row) => row.author_id),
  ])
  const users = new Map((await find.users([...userIds])).map((user) => [user.id, user]))
  const byId = new Map(articles.map((article) => [article.id, article]))
  for (const article of articles)
    Object.assign(article, { author: users.get(article.author), comments: [], tags: [] })
  for (const { id, body, article_id, author_id } of comments) {
    byId
      .get(article_id)
      .comments.push({ id, body, article: article_id, author: users.get(author_id) })
  }
  for (const { id, name, source_id } of tags) byId.get(source_id).tags.push({ id, name })
}

function send(response, data, links) {
  const text = JSON.stringify(serializer.serialize('article', data, links))
  response.type('application/vnd.api+json').send(Buffer.from(text))
}

const routes = express.Router()

routes.get('/articles/:id', async ({ params, url }, response) => {
  const [row] = await find.article(Number(params.id))
  if (row) send(response, toArticle(row), { self: url })
  else response.sendStatus(404)
})

routes.get('/articles', async ({ query, url }, response) => {
  const size = Number(query['page[size]'])
  const rows = await (query.sort
    ? find.popular(
        query['filter[published]'] === 'true',
        Number(query['filter[views][gte]']),
        size + 1,
      )
    : find.page(size + 1))
  const articles = rows.slice(0, size).map(toArticle)
  if (query.include) await addIncludes(articles)
  const next = rows.length > size ? `${url}&page%5Bafter%5D=${articles.at(-1).id}` : null
  send(response, articles, { self: url, first: url, prev: null, next })
})

routes.post(
  '/articles',
  express.json({ type: 'application/vnd.api+json' }),
  async ({ body }, response) => {
    const {
      title,
      body: text,
      views,
      published,
      publishedAt,
      author,
    } = serializer.deserialize('article', body)
    if (typeof title !== 'string' || title.length > 200) return response.sendStatus(422)
    const [row] = await find.insert(title, text, views, published, publishedAt, Number(author))
    const self = `/articles/${row.id}`
    send(response.status(201).location(self), toArticle(row), { self })
  },
)

listen(routes)

// Fortune with its in-memory adapter, filled with the rows of the SQLite file.
import fortune from 'fortune'
import fortuneHttp from 'fortune-http'
import jsonApi from 'fortune-json-api'
import { Database } from '../sqlite-driver.js'
import { listen } from './listen.js'

const types = {
  user: { name: String, email: String, articles: [Array('article'), 'author'] },
  tag: { name: String },
  article: {
    title: String,
    body: String,
    views: Number,
    published: Boolean,
    publishedAt: Date,
    author: ['user', 'articles'],
    comments: [Array('comment'), 'article'],
    tags: Array('tag'),
  },
  comment: { body: String, article: ['article', 'comments'], author: 'user' },
}
const instance = fortune(types, { adapter: [fortune.adapters.memory, { recordsPerType: 0 }] })
await instance.connect()

const database = new Database(process.argv[2], { readonly: true })
const rows = (table) => database.prepare(`SELECT * FROM ${table}`).all()
const idsOf = (sql) => {
  const statement = database.prepare(sql).pluck()
  return (id) => statement.all(id)
}
const articlesOf = idsOf('SELECT id FROM article WHERE author_id = ?')
const commentsOf = idsOf('SELECT id FROM comment WHERE article_id = ?')
const tagsOf = idsOf('SELECT target_id FROM article_tags WHERE source_id = ?')

// Straight into the adapter, since linking 60,000 records through `create` takes minutes.
await instance.adapter.create('tag', rows('tag'))
await instance.adapter.create(
  'user',
  rows('user').map((user) => ({ ...user, articles: articlesOf(user.id) })),
)
await instance.adapter.create(
  'comment',
  rows('comment').map(({ id, body, article_id, author_id }) => ({
    id,
    body,
    article: article_id,
    author: author_id,
  })),
)
await instance.adapter.create(
  'article',
  rows('article').map(({ published, published_at, author_id, ...same }) => ({
    ...same,
    published: Boolean(published),
    publishedAt: new Date(published_at),
    author: author_id,
    comments: commentsOf(same.id),
    tags: tagsOf(same.id),
  })),
)
database.close()

const listener = fortuneHttp(instance, { serializers: [[jsonApi, { jsonSpaces: 0 }]] })
listen((request, response) => void listener(request, response).catch(console.error))

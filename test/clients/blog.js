import Database from 'better-sqlite3'
import { sqlite } from 'jsonapi-routes/sqlite'
import { cleanup, serve } from '../support/index.js'

const datatypes = {
  user: {
    attributes: {
      fullName: 'string',
      bornOn: 'day',
      password: { writeOnly: true },
      homeAddress: { attributes: { streetName: 'string', city: 'string' } },
    },
    relationships: {
      blogPosts: { type: 'blogPost[]', inverse: 'author' },
      comments: { type: 'comment[]', inverse: 'subject' },
    },
  },
  blogPost: {
    attributes: {
      title: { required: true, maxLength: 40 },
      viewCount: { type: 'integer', default: 0 },
      isDraft: 'boolean',
      publishedAt: 'date',
    },
    relationships: {
      author: 'user',
      topicTags: 'tag[]',
      comments: { type: 'comment[]', inverse: 'subject' },
    },
    timestamps: true,
  },
  tag: { attributes: { label: 'string' } },
  comment: {
    attributes: { body: 'string' },
    relationships: { subject: { type: ['blogPost', 'user'], onDelete: 'cascade' } },
  },
}

const home = { streetName: 'Storgata', city: 'Oslo' }
const post = (id, title, viewCount, author, topicTags = []) => {
  const publishedAt = '2024-03-01T08:00:00.123Z'
  return { id, title, viewCount, isDraft: false, publishedAt, author, topicTags }
}

const records = {
  user: [
    { id: '1', fullName: 'Ann', bornOn: '1970-01-01', password: 'hunter2', homeAddress: home },
    { id: '2', fullName: 'Bob' },
  ],
  tag: ['food', 'travel', 'code'].map((label, at) => ({ id: String(at + 1), label })),
  blogPost: [
    post('1', 'Salt, pepper', 30, '1', ['1', '2']),
    post('2', 'Oslo', 10, '1', ['2']),
    post('3', 'Bergen', 20, '1'),
    post('4', 'Types', 40, '2', ['3']),
  ],
  comment: [
    { id: '1', body: 'Tasty', subject: { type: 'blogPost', id: '1' } },
    { id: '2', body: 'Hello', subject: { type: 'user', id: '1' } },
  ],
}

/**
 * A running server with a few records. `stored` reads one back without the client under test,
 * and `changes` lists how the tables differ from the start.
 */
export async function serveBlog(options = {}) {
  const db = new Database(':memory:')
  cleanup(() => db.close())
  const baseUri = () => server.origin
  const server = await serve(datatypes, { store: sqlite(db), baseUri, ...options })
  const { resources } = server.api
  for (const [type, list] of Object.entries(records)) {
    for (const record of list) await resources.create(type, record)
  }
  db.exec(`update blog_post set updated_at = '2024-01-01T00:00:00.000Z'`)
  const before = dump(db)
  return {
    origin: server.origin,
    resources,
    stored: (type, id) => resources.get(type, id),
    changes: () => differences(before, dump(db)),
    async tagsOf(id) {
      const { topicTags } = await resources.get('blogPost', id, { include: ['topicTags'] })
      return topicTags.map((tag) => tag.label).sort()
    },
  }
}

function dump(db) {
  const tables = db.prepare(`select name from sqlite_schema where type = 'table'`).pluck().all()
  const rows = tables.flatMap((table) =>
    db
      .prepare(`select * from "${table}"`)
      .all()
      .map((row) => [`${table} ${row.id ?? Object.values(row)}`, row]),
  )
  return new Map(rows)
}

function differences(before, after) {
  return [...new Set([...before.keys(), ...after.keys()])].flatMap((key) => {
    const [old, now] = [before.get(key), after.get(key)]
    if (!old || !now) return `${key} ${old ? 'removed' : 'added'}`
    const columns = Object.keys(old).filter((column) => old[column] !== now[column])
    return columns.map((column) => `${key} ${column}`)
  })
}

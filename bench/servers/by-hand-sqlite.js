import { Database } from '../sqlite-driver.js'

/** The hand-written server's queries on SQLite: each prepared once, and none run per row. */
export function queries(path) {
  const database = new Database(path)
  for (const pragma of ['journal_mode = WAL', 'synchronous = FULL', 'foreign_keys = ON'])
    database.pragma(pragma)
  const all = (sql) => {
    const statement = database.prepare(sql)
    return (...values) =>
      statement.all(
        values.map((value) =>
          Array.isArray(value)
            ? JSON.stringify(value)
            : typeof value === 'boolean'
              ? Number(value)
              : value,
        ),
      )
  }
  const among = 'IN (SELECT value FROM json_each(?))'
  return {
    article: all('SELECT * FROM article WHERE id = ?'),
    page: all('SELECT * FROM article ORDER BY id LIMIT ?'),
    popular: all(
      'SELECT * FROM article WHERE published = ? AND views >= ? ORDER BY views DESC, id LIMIT ?',
    ),
    users: all(`SELECT * FROM user WHERE id ${among}`),
    comments: all(`SELECT * FROM comment WHERE article_id ${among} ORDER BY article_id, id`),
    tags: all(
      `SELECT source_id, tag.* FROM article_tags JOIN tag ON tag.id = target_id WHERE source_id ${among} ORDER BY source_id, target_id`,
    ),
    insert: all(
      'INSERT INTO article (title, body, views, published, published_at, author_id) VALUES (?, ?, ?, ?, ?, ?) RETURNING *',
    ),
  }
}

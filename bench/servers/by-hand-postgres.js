import pg from 'pg'

/** The hand-written server's queries on PostgreSQL: named statements on a pool. */
export function queries(connectionString) {
  const pool = new pg.Pool({ connectionString })
  pg.types.setTypeParser(pg.types.builtins.INT8, Number)
  const texts = {
    article: 'SELECT * FROM article WHERE id = $1',
    page: 'SELECT * FROM article ORDER BY id LIMIT $1',
    popular:
      'SELECT * FROM article WHERE published = $1 AND views >= $2 ORDER BY views DESC, id LIMIT $3',
    users: 'SELECT * FROM "user" WHERE id = ANY($1)',
    comments: 'SELECT * FROM comment WHERE article_id = ANY($1) ORDER BY article_id, id',
    tags: 'SELECT source_id, tag.* FROM article_tags JOIN tag ON tag.id = target_id WHERE source_id = ANY($1) ORDER BY source_id, target_id',
    insert:
      'INSERT INTO article (title, body, views, published, published_at, author_id) VALUES ($1, $2, $3, $4, $5, $6) RETURNING *',
  }
  const named = ([name, text]) => [
    name,
    async (...values) => (await pool.query({ name, text, values })).rows,
  ]
  return Object.fromEntries(Object.entries(texts).map(named))
}

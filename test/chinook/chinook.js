import Database from 'better-sqlite3'
import { sqlite } from 'jsonapi-routes/sqlite'
import { chinookSqlite, cleanup, serve, sharedJson } from '../support/index.js'

export const adapters = ['express5', 'hapi']

/** Serves a copy of Chinook, and opens the same file a second time for plain SQL. */
export async function serveChinook(adapter) {
  const path = chinookSqlite()
  const datatypes = sharedJson('chinook/datatypes.json')
  const database = new Database(path)
  cleanup(() => database.close())
  return {
    http: await serve(datatypes, { store: sqlite(path) }, { adapter }),
    datatypes,
    rows: (sql, ...values) => database.prepare(sql).all(...values),
    column: (sql, ...values) =>
      database
        .prepare(sql)
        .pluck()
        .all(...values)
        .map(String),
  }
}

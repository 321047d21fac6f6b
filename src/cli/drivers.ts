import { postgres } from '../stores/postgres/index.js'
import type { SqlStore } from '../stores/sql/sql-store.js'
import { sqlite } from '../stores/sqlite/index.js'
import type { Database } from './database.js'

const remedies = {
  sqlite:
    'SQLite needs the package better-sqlite3, which is missing or failed to compile. Run: npm install better-sqlite3@12',
  postgres:
    'PostgreSQL needs the package pg. Run "npm install pg" in a project, or else: npx -p pg -p jsonapi-routes jsonapi-routes …',
}

/** Neither driver is sure to be installed, and under npx the usual remedy does not apply. */
export async function loadDriver({ kind }: Database): Promise<void> {
  try {
    await (kind === 'sqlite' ? import('better-sqlite3') : import('pg'))
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_MODULE_NOT_FOUND') throw error
    throw new Error(remedies[kind], { cause: error })
  }
}

export async function openStore(database: Database, readOnly = false): Promise<SqlStore> {
  await loadDriver(database)
  const { kind, location } = database
  if (kind === 'postgres') return postgres(location, { readOnly })
  return sqlite(location, { readOnly: readOnly && location !== ':memory:' })
}

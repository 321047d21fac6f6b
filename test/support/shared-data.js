import { copyFileSync, chmodSync, existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { tempDir } from './cleanup.js'
import { postgresSchema, queryPostgres } from './stores.js'

const root =
  process.env.TEST_DATA_DIR ?? fileURLToPath(new URL('../../../shared/data', import.meta.url))

/** For `describe.skipIf(!hasSharedData)`. */
export const hasSharedData = existsSync(root)
if (!hasSharedData && process.env.CI) throw new Error(`The test data is missing: ${root}`)

export const sharedPath = (path) => join(root, path)
export const sharedJson = (path) => JSON.parse(readFileSync(sharedPath(path), 'utf8'))

/** The path of a temporary copy of Chinook. */
export function chinookSqlite() {
  const path = join(tempDir(), 'chinook.sqlite')
  copyFileSync(sharedPath('chinook/chinook.sqlite'), path)
  chmodSync(path, 0o600)
  return path
}

/** Loads Chinook, by default into a schema of its own, and gives the URL. */
export async function chinookPostgres(url) {
  url ??= await postgresSchema()
  const script = readFileSync(sharedPath('chinook/chinook.postgres.sql'), 'utf8')
  // What comes before psql's \c drops and creates a database.
  await queryPostgres(url, script.split(/^\\c .*$/m)[1])
  return url
}

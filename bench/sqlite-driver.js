import { loadDriver } from '../dist/src/stores/sqlite/driver.js'

/** The version of better-sqlite3 that the library uses on this Node. */
export const Database = loadDriver()

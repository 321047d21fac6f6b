export { cleanup, tempDir } from './cleanup.js'
export { clientFor, mediaType } from './client.js'
export { ids, includedKeys, linkage, resource } from './documents.js'
export { adapters, listen } from './hosts.js'
export { documentFaults } from './official-schema.js'
export { pairs, serve, serveRoutes } from './serve.js'
export {
  chinookPostgres,
  chinookSqlite,
  hasSharedData,
  sharedJson,
  sharedPath,
} from './shared-data.js'
export { freshStore, postgresDatabase, postgresSchema, queryPostgres, stores } from './stores.js'

// The built library. Express and the drivers come from the checkout too, so all servers share them.
export { createApi } from '../dist/src/index.js'
export { sqlite } from '../dist/src/stores/sqlite/index.js'
export { postgres } from '../dist/src/stores/postgres/index.js'
export { toExpress } from '../dist/adapters/express.js'

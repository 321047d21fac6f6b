import Hapi from '@hapi/hapi'
import { toHapi } from 'jsonapi-routes/hapi'
import { api, host, port, printUrls } from './blog.js'

const server = Hapi.server({ host, port })
server.route(toHapi(api.routes))

await server.start()
printUrls(server.info.uri)

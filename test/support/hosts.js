import { once } from 'node:events'
import { createServer } from 'node:http'
import { cleanup } from './cleanup.js'

const below = (mount, routes) => routes.map((route) => ({ ...route, path: mount + route.path }))

async function onExpress({ default: express }, routes, mount) {
  const { toExpress } = await import('jsonapi-routes/express')
  return listen(express().use(mount || '/', toExpress(routes)))
}

/** Each mounts the routes as a user of that framework would, and gives the server's origin. */
export const hosts = {
  express5: async (routes, mount) => onExpress(await import('express'), routes, mount),
  express4: async (routes, mount) => onExpress(await import('express4'), routes, mount),

  async hapi(routes, mount) {
    const { toHapi } = await import('jsonapi-routes/hapi')
    const { default: Hapi } = await import('@hapi/hapi')
    const server = Hapi.server({ host: '127.0.0.1', port: 0 })
    const plugin = { name: 'api', register: (inner) => inner.route(toHapi(routes)) }
    await server.register(plugin, mount ? { routes: { prefix: mount } } : {})
    await server.start()
    cleanup(() => server.stop({ timeout: 1 }))
    return server.info.uri
  },

  async koa(routes, mount) {
    const { toKoa } = await import('jsonapi-routes/koa')
    const { default: Koa } = await import('koa')
    const { default: koaMount } = await import('koa-mount')
    return listen(new Koa().use(koaMount(mount || '/', toKoa(routes))).callback())
  },

  async node(routes, mount) {
    const { toNode } = await import('jsonapi-routes/node')
    return listen(toNode(below(mount, routes)))
  },

  async fetch(routes, mount) {
    const { toFetch } = await import('jsonapi-routes/fetch')
    const { getRequestListener } = await import('@hono/node-server')
    const handle = toFetch(below(mount, routes))
    return listen(getRequestListener(handle, { overrideGlobalObjects: false }))
  },
}

export const adapters = Object.keys(hosts)

/** Serves a Node request listener on loopback, and gives its origin. */
export async function listen(listener) {
  const server = createServer(listener).listen(0, '127.0.0.1')
  await once(server, 'listening')
  cleanup(() => {
    const closed = once(server.close(), 'close')
    server.closeAllConnections()
    return closed
  })
  return `http://127.0.0.1:${server.address().port}`
}

import { createServer } from 'node:http'
import Hapi from '@hapi/hapi'
import express from 'express'
import { Hono } from 'hono'
import Koa from 'koa'
import { toExpress } from '../../../adapters/express.js'
import { toFetch } from '../../../adapters/fetch.js'
import { toHapi } from '../../../adapters/hapi.js'
import { toKoa } from '../../../adapters/koa.js'
import { toNode } from '../../../adapters/node.js'
import type { Route } from '../../../src/index.js'

declare const routes: Route[]

express().use(toExpress(routes))
express().use('/api', express.json(), toExpress(routes))
express.Router().use(toExpress(routes))
Hapi.server().route(toHapi(routes))
new Koa().use(toKoa(routes))
createServer(toNode(routes))

const handle = toFetch(routes)
new Hono().use((c, next) => handle(c.req.raw, next))
new Hono().all('*', (c) => handle(c.req.raw))
export const GET: (request: Request, context: { params: Promise<object> }) => Promise<Response> =
  handle

// @ts-expect-error Koa's middleware is not Express's.
express().use(toKoa(routes))
// @ts-expect-error An adapter takes the routes, not the API.
toNode({ routes })

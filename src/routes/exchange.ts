import type { Idents } from '../auth/ident.js'
import type { Tokens } from '../auth/tokens/index.js'
import type { Settings } from '../options/check-options.js'
import type { Headers } from '../request/headers.js'
import type { QueryString } from '../request/parameters.js'
import type { Caller } from '../resources/caller.js'
import type { Engine } from '../resources/engine.js'
import type { Renderer } from '../response/renderer.js'
import type { Reply } from '../response/response.js'
import type { Templates } from '../response/templates.js'
import type { Endpoint } from './endpoint.js'
import type { RouteRequest } from './route.js'
import type { Surface } from './surface.js'

/** What all the routes of one API share. */
export interface Server {
  readonly engine: Engine
  readonly options: Settings
  readonly surface: Surface
  readonly templates: Templates
  readonly tokens: Tokens | undefined
  readonly idents: Idents
  /** The one caller that all requests with no token are. */
  readonly anonymous: Caller
  readonly ignoreParams: ReadonlySet<string>
  readonly atomic: boolean
  readonly vary: string
}

/** One request, once it has been negotiated and authenticated. */
export interface Exchange {
  readonly server: Server
  readonly endpoint: Endpoint
  readonly request: RouteRequest
  readonly method: string
  readonly headers: Headers
  readonly caller: Caller
  /** What every link starts with. */
  readonly base: string
  /** The id in the path, if the route has one. */
  readonly id: string
  readonly query: QueryString
  /** The URI of the cursor pagination profile, if the request asks for it. */
  readonly profile: string | undefined
  readonly renderer: Renderer
}

/** Parses and plans a request, refusing what it can, and only then goes to the store. */
export type Handler = (exchange: Exchange) => Promise<Reply>

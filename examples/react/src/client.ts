import { createClient } from 'jsonapi-routes/client'
// Only the type is imported, so nothing of the server reaches the browser.
import type { datatypes } from '../server/datatypes.ts'

export const client = createClient<typeof datatypes>({ baseUri: '/api' })

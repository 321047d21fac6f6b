import express from 'express'
import { jsonapi } from 'jsonapi-routes'
import { toExpress } from 'jsonapi-routes/express'
import { sqlite } from 'jsonapi-routes/sqlite'

const datatypes = [{ id: 'article', attributes: { title: 'string' } }]
const app = express().use(toExpress(jsonapi(datatypes, { store: sqlite('import.db') })))
const server = app.listen(0, '127.0.0.1', () => {
  console.log(`Listening on http://127.0.0.1:${server.address().port}`)
})

/* eslint-disable @typescript-eslint/no-require-imports */
const express = require('express')
const { jsonapi } = require('jsonapi-routes')
const { toExpress } = require('jsonapi-routes/express')
const { sqlite } = require('jsonapi-routes/sqlite')

const datatypes = [{ id: 'article', attributes: { title: 'string' } }]
const app = express().use(toExpress(jsonapi(datatypes, { store: sqlite('require.db') })))
const server = app.listen(0, '127.0.0.1', () => {
  console.log(`Listening on http://127.0.0.1:${server.address().port}`)
})

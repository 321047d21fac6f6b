import { createApi } from 'jsonapi-routes'
import { expect, test } from 'vitest'
import { describeAddress } from '../../src/cli/http-server.js'
import { exposureWarnings } from '../../src/cli/summary.js'
import { folderWith, notes, start } from './cli.js'

const secret = 'a secret of thirty-two bytes, or more'
const auth = { secret, tokenEndpoint: 'token', authSource: () => null }
const publicReads = { ...auth, access: { allow: 'auth', actions: { GET: 'all' } } }

// Not through the command, since a test should open no port beyond loopback.
test.each([
  ['127.0.0.1', {}, undefined],
  ['::1', {}, undefined],
  ['0.0.0.0', {}, 'read and change'],
  ['::', { readOnly: true }, 'read'],
  ['192.0.2.1', { ...auth, operationsEndpoint: 'operations' }, undefined],
  ['192.0.2.1', publicReads, 'read'],
  ['192.0.2.1', { ...auth, access: 'all' }, 'read and change'],
])('the warning on %s, case %#', (address, options, can) => {
  const server = describeAddress({ address, port: 3000 })
  const api = createApi(notes, options)
  expect(exposureWarnings({ api, options, server }, { host: address })).toEqual(
    can ? [`anyone who can reach ${address} can ${can} data here, with no token.`] : [],
  )
})

test('open data on loopback is served only under local names, and those that are allowed', async () => {
  const cwd = folderWith({ 'notes.json': notes })
  const { http } = await start(['serve', 'notes.json', '--allow-host', 'api.test'], { cwd })
  for (const host of ['localhost:3000', 'app.localhost', '[::1]:3000', 'API.test:8080']) {
    await http.get('/notes').set('host', host).expect(200)
  }
  for (const host of ['rebound.example', 'localhost.rebound.example', 'notlocalhost']) {
    await http.get('/notes').set('host', host).expect(403)
  }
})

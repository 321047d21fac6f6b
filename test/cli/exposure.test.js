import { createApi } from 'jsonapi-routes'
import { expect, test } from 'vitest'
import { describeAddress } from '../../src/cli/http-server.js'
import { exposureWarnings } from '../../src/cli/summary.js'
import { notes } from './cli.js'

// Not through the command, since a test should open no port beyond loopback.

const secret = 'a secret of thirty-two bytes, or more'
const auth = { secret, tokenEndpoint: 'token', authSource: () => null }
const publicReads = { ...auth, access: { allow: 'auth', actions: { GET: 'all' } } }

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

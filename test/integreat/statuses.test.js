import { inspect } from 'node:util'
import { describe, expect, test } from 'vitest'
import { resource } from '../support/index.js'
import { serveIntegreat, versions } from './server.js'

const error = 'Could not reach db.internal'

describe.each(versions)('Integreat %s', (version) => {
  test.each([
    ['badrequest', 400],
    ['noaccess', 401],
    ['autherror', 403],
    ['notfound', 404],
    ['toomany', 429],
    ['error', 500],
    ['something new', 500],
    ['badresponse', 502],
    ['timeout', 504],
  ])('answers the status %s with %i, and keeps its text from the caller', async (status, code) => {
    const { http, source, faults } = await serveIntegreat(version)
    source.intercept = () => ({ status, error })
    const responses = [await http.get('/entries'), await http.get('/entries/e1')]
    source.intercept = (action) => action !== 'GET' && { status, error }
    responses.push(await http.post('/entries', resource('entry', 'e4', { title: 'New' })))
    responses.push(await http.delete('/entries/e1'))
    expect(responses.map((response) => response.status)).toEqual([code, code, code, code])
    expect(responses.map(({ text }) => text).join()).not.toContain(error)
    const reported = faults.filter((fault) => inspect(fault).includes(error))
    expect(reported).toHaveLength(code >= 500 ? 4 : 0)
  })

  test('answers noaction on a GET with an empty list', async () => {
    const { http, source } = await serveIntegreat(version)
    source.intercept = () => ({ status: 'noaction' })
    expect((await http.get('/entries').expect(200)).body.data).toEqual([])
  })

  test('fails the request when an include cannot be fetched', async () => {
    const { http, source } = await serveIntegreat(version)
    source.intercept = (_, { type }) => type === 'tag' && { status: 'timeout' }
    await http.get('/entries?include=tags').expect(504)
  })
})

test('passes on the message of a failed validate in Integreat 1.x', async () => {
  const validate = [{ condition: 'payload.section', failResponse: 'Name a section.' }]
  const { http } = await serveIntegreat('1.x', {}, { validate })
  expect((await http.get('/entries').expect(400)).body.errors[0].detail).toBe('Name a section.')
  await http.get('/entries?filter[section]=news').expect(200)
})

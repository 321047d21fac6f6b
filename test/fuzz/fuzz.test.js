import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { direct } from '../support/direct.js'
import { stores } from '../support/index.js'
import { anyText, datatypes, requests } from './inputs.js'

const numRuns = Number(process.env.FUZZ_RUNS ?? 1500)
const options = { seed: 1101, numRuns, endOnFailure: true, timeout: 20_000 }
const timeout = 60_000 + numRuns * 20
const prototypes = () =>
  [Object, Array, String, Function].map(({ prototype }) => Reflect.ownKeys(prototype))

async function reset({ transaction }) {
  await transaction(async ({ list, create, get, remove }) => {
    for (const { id } of (await list('post', { page: { size: 1000 } })).data) {
      if (await get('post', id)) await remove('post', id)
    }
    for (const id of [1, 2, 3]) {
      if (!(await get('user', id))) await create('user', { id })
      await create('post', {
        id,
        text: `t${id}`,
        count: 1,
        author: id,
        fans: [1],
        mentions: [{ type: 'user', id }],
      })
    }
  })
}

describe.each(stores)('fuzzing on %s', (store) => {
  test('no request ends in a 500, hangs or pollutes a prototype', { timeout }, async () => {
    const { api, call } = await direct(datatypes, { operationsEndpoint: 'operations' }, store)
    const before = prototypes()
    const statuses = new Map()
    let sent = 0
    const property = fc.asyncProperty(requests, async (request) => {
      if (sent++ % 500 === 0) await reset(api.resources)
      const { statusCode, body } = await call(...request)
      statuses.set(statusCode, (statuses.get(statusCode) ?? 0) + 1)
      expect(statusCode).toBeLessThan(500)
      if (statusCode >= 400)
        expect(body.errors[0]).toMatchObject({
          code: expect.any(String),
          detail: expect.any(String),
        })
    })
    await fc.assert(property, options)
    expect(prototypes()).toEqual(before)
    // A fuzz that is refused at the door shows nothing.
    expect([...statuses.keys()]).toEqual(
      expect.arrayContaining([200, 201, 204, 400, 404, 409, 415, 422]),
    )
    expect(statuses.get(200)).toBeGreaterThan(numRuns / 10)
  })

  test(
    'any text comes back as it was sent: as a value, a key, an id, a filter and a cursor',
    { timeout },
    async () => {
      const { call } = await direct(datatypes, {}, store)
      // PostgreSQL cannot store U+0000, and says so.
      const storable = anyText.filter((text) => store === 'sqlite' || !text.includes('\0'))
      const property = fc.asyncProperty(storable, async (text) => {
        const id = `x${text.replaceAll('\0', '')}`
        const attributes = { text, labels: [text], any: { [text]: text }, place: { city: text } }
        const created = await call('POST', '/posts', { data: { type: 'post', id, attributes } })
        const other = await call('POST', '/posts', { data: { type: 'post', id: 'y', attributes } })
        const first = await call(
          'GET',
          `/posts?sort=text&page=1&${new URLSearchParams({ 'filter[text][eq]': text })}`,
        )
        expect(first.body.data).toMatchObject([{ id, attributes }])
        expect((await call('GET', first.body.links.next)).body.data).toMatchObject([{ id: 'y' }])
        expect((await call('GET', created.headers.location)).body.data.id).toBe(id)
        for (const { headers } of [created, other])
          expect((await call('DELETE', headers.location)).statusCode).toBe(204)
      })
      await fc.assert(property, { ...options, numRuns: Math.ceil(numRuns / 15) })
    },
  )
})

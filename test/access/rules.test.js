import { jsonapi } from 'jsonapi-routes'
import { describe, expect, test } from 'vitest'
import { bearer, secret, sign, signedIn } from '../auth/signing.js'
import { ids, resource, serve, stores } from '../support/index.js'
import { serveWith } from './blog.js'

const model = (access) => [
  { id: 'customer', key: { type: 'integer' }, clientIds: true },
  { id: 'invoice', attributes: { desk: 'string' }, relationships: { customer: 'customer' } },
  {
    id: 'line',
    attributes: { owner: 'string', readers: 'string[]', price: 'integer' },
    relationships: { invoice: 'invoice' },
    ...(access !== undefined && { access }),
  },
]
const rows = [
  ['customer', { id: '7' }],
  ['invoice', { id: 'i', desk: 'sales', customer: '7' }],
  ['line', { id: 'a', owner: 'ann', price: 1 }],
  ['line', { id: 'b', owner: '7', readers: ['ann', 'bob'], price: 5, invoice: 'i' }],
  ['line', { id: 'c' }],
]

describe.each(stores)('what each rule shows on %s', (store) => {
  // To the anonymous, to ann with the role sales, and to 7 with no role.
  test.each([
    ['all', ['abc', 'abc', 'abc']],
    ['auth', [401, 'abc', 'abc']],
    ['none', [401, 403, 403]],
    [[], [401, 403, 403]],
    [{ allow: 'auth', role: ['admin', 'sales'] }, [401, 'abc', 403]],
    [{ ident: ['7', 'bob'] }, [401, 403, 'abc']],
    [{ identFromField: 'owner' }, [401, 'a', 'b']],
    [{ identFromField: 'readers' }, [401, 'b', '']],
    [
      [{ identFromField: 'invoice.customer' }, { identFromField: 'owner' }],
      [401, 'a', 'b'],
    ],
    [{ roleFromField: 'invoice.desk' }, [401, 'b', 403]],
    [{ where: { price: { lt: 5 } } }, ['a', 'a', 'a']],
    [{ where: { price: 5 }, identFromField: 'owner' }, [401, '', 'b']],
    [{ where: (ident) => ({ not: { owner: ident.id } }) }, [401, 'bc', 'ac']],
    [{ where: (ident) => ident.id === '7' && {} }, [401, 403, 'abc']],
    [{ where: (ident) => ({ owner: ident.misspelt }) }, [401, 403, 403]],
    [{ where: (ident) => ({ not: { owner: { in: [ident.misspelt] } } }) }, [401, 403, 403]],
  ])('%o', async (rule, expected) => {
    const { anonymous } = await serveWith(model(rule), rows, { store })
    const callers = [
      anonymous,
      await signedIn(anonymous, 'ann', ['sales']),
      await signedIn(anonymous, '7'),
    ]
    const responses = await Promise.all(callers.map((caller) => caller.get('/lines')))
    expect(responses.map(({ status, body }) => (body.data ? ids(body).join('') : status))).toEqual(
      expected,
    )
  })

  test("an ident's id is compared as text, never as a number or a list", async () => {
    const rule = [{ identFromField: 'invoice.customer' }, { where: ({ id }) => ({ invoice: id }) }]
    const { anonymous } = await serveWith(model(rule), rows, { store })
    for (const sub of ['07', '7.0', ' 7', '7,8', 'i,j', "' or 1=1 --"]) {
      const { body } = await (await signedIn(anonymous, sub)).get('/lines')
      expect(body.data ?? [], sub).toEqual([])
    }
  })
})

describe('which rule an action follows', () => {
  // The statuses of a read, a create, an update and a delete.
  test.each([
    [{ actions: { GET: 'all' } }, [200, 403, 403, 403]],
    [{ actions: { GET: 'all', SET: 'all' } }, [200, 201, 200, 403]],
    [{ actions: { GET: 'all', SET: 'all', CREATE: 'none' } }, [200, 403, 200, 403]],
    [{ allow: 'auth', actions: { SET: 'none', CREATE: 'all' } }, [200, 201, 403, 204]],
    [{ role: 'admin', actions: { GET: 'auth', UPDATE: 'auth' } }, [200, 403, 200, 403]],
  ])('%j', async (access, expected) => {
    const { ann } = await serveWith(model(access), rows)
    const responses = [
      await ann.get('/lines/a'),
      await ann.post('/lines', resource('line')),
      await ann.patch('/lines/a', resource('line', 'a', { price: 2 })),
      await ann.delete('/lines/a'),
    ]
    expect(responses.map(({ status }) => status)).toEqual(expected)
  })

  test.each([
    [{}, 200],
    [{ secret }, 401],
    [{ secret, access: 'all' }, 200],
    [{ access: 'none' }, 401],
  ])('a datatype with no rule under %j answers the anonymous with %i', async (options, status) => {
    await (await serve(model(), options)).get('/lines').expect(status)
  })
})

test('a null in the ident denies, rather than match the records that have none', async () => {
  const where = ({ claims, team }) => ({ owner: claims ? claims.app.team : team })
  const { anonymous, resources } = await serveWith(model({ where }), rows)
  const inTeam = async (team) => anonymous.with(bearer(await sign({ sub: 'x', app: { team } })))
  expect(ids((await (await inTeam('ann')).get('/lines')).body)).toEqual(['a'])
  await (await inTeam(null)).get('/lines').expect(403)
  const listing = resources.as({ id: 'x', team: null }).list('line')
  await expect(listing).rejects.toMatchObject({ status: 403 })
})

test('a where function compares ids and integers, whichever of the two is text', async () => {
  const where = ({ id, claims }) => ({ or: [{ price: id }, { owner: claims.desk }] })
  const { anonymous } = await serveWith(model({ where }), rows, { expectFaults: true })
  const lines = async (sub) => anonymous.with(bearer(await sign({ sub, desk: 7 }))).get('/lines')
  expect(ids((await lines('1')).body)).toEqual(['a', 'b'])
  expect((await lines('01')).status).toBe(500)
})

test('a where function that throws denies, as a fault', async () => {
  const where = () => JSON.parse('broken')
  const { ann, anonymous } = await serveWith(model({ where }), rows, { expectFaults: true })
  await ann.get('/lines').expect(500)
  expect(anonymous.faults).toHaveLength(1)
})

test.each([
  ['async', async () => ({ owner: 'nobody' })],
  ['that gives true', () => true],
  ['that names no field', () => ({ ownr: 'ann' })],
])('a where function %s shows nothing', async (_, where) => {
  const { ann } = await serveWith(model({ where }), rows, { expectFaults: true })
  await ann.get('/lines').expect(500)
})

test.each([
  [{}, /line/],
  ['everyone', /everyone/],
  [{ roles: 'admin' }, /"roles".*"role"/],
  [{ role: undefined }, /line/],
  [{ allow: 'auth', role: undefined }, /role/],
  [{ where: { owner: undefined } }, /line/],
  [{ actions: { PATCH: 'all' } }, /PATCH/],
  [{ allow: 'auth', actions: { DELETE: undefined } }, /DELETE/],
  [{ identFromField: 'invoice.custmer' }, /custmer.*customer/],
  [{ where: { prise: 1 } }, /prise.*price/],
  [{ where: { price: 'much' } }, /price/],
  [null, /line/],
  [true, /line/],
])('the rule %o is a mistake at start-up', (access, message) => {
  expect(() => jsonapi(model(access), { secret })).toThrow(message)
})

const unset = { access: undefined }

test.each([
  ['Datatype "a"', { ...unset }, {}],
  ['attribute "b"', { attributes: { b: unset } }, {}],
  ['relationship "b"', { relationships: { b: { type: 'a', ...unset } } }, {}],
  ['action "b"', {}, { actions: { a: { b: { handler() {}, ...unset } } } }],
  ['Options', {}, unset],
])('an access that is undefined is a mistake: %s', (place, datatype, options) => {
  const start = () => jsonapi([{ id: 'a', ...datatype }], options)
  expect(start).toThrow(`${place}: "access" is undefined`)
})

import { beforeAll, describe, expect, test } from 'vitest'
import { ids, linkage, resource, stores } from '../support/index.js'
import { atomically, newLocation, startServer } from './processes.js'

const statusesOf = (responses) => responses.map(({ status }) => status).sort()

describe.each(stores)('two servers on %s', (kind) => {
  let servers
  const atOnce = (count, send) =>
    Promise.all(Array.from({ length: count }, (_, at) => send(servers[at % 2], at)))
  const get = async (path) => (await servers[0].get(path).expect(200)).body
  async function create(type, path, ...names) {
    for (const id of names) await servers[1].post(path, resource(type, id)).expect(201)
  }

  beforeAll(async () => {
    const location = await newLocation(kind)
    servers = await Promise.all([startServer(kind, location), startServer(kind, location)])
  })

  test('of 20 PATCHes with one If-Match, one wins', async () => {
    await create('account', '/accounts', 'contested')
    const { etag } = (await servers[0].get('/accounts/contested')).headers
    const responses = await atOnce(20, (http, at) =>
      http
        .patch('/accounts/contested', resource('account', 'contested', { name: `n${at}` }))
        .set('if-match', etag),
    )
    expect(statusesOf(responses)).toEqual([200, ...Array(19).fill(412)])
    const winner = responses.findIndex(({ status }) => status === 200)
    expect((await get('/accounts/contested')).data.attributes.name).toBe(`n${winner}`)
  })

  test('20 POSTs with one Idempotency-Key make one record', async () => {
    const responses = await atOnce(20, (http) =>
      http
        .post('/entries', resource('entry', undefined, { transfer: 'once', amount: 1 }))
        .set('idempotency-key', 'k'),
    )
    expect(statusesOf(responses)).toEqual(Array(20).fill(201))
    const stored = ids(await get('/entries?filter[transfer]=once'))
    expect([...new Set(responses.map(({ body }) => body.data.id))]).toEqual(stored)
    expect(stored).toHaveLength(1)
  })

  test('of 20 POSTs with one id, one makes the record', async () => {
    const responses = await atOnce(20, (http) => http.post('/tags', resource('tag', 'taken')))
    expect(statusesOf(responses)).toEqual([201, ...Array(19).fill(409)])
  })

  test('20 replacements of one to-many leave exactly one of them', async () => {
    await create('account', '/accounts', 'tagged')
    await create('tag', '/tags', ...'abcdef')
    const sets = ['ab', 'cd', 'ef']
    const responses = await atOnce(20, (http, at) =>
      http.patch('/accounts/tagged/relationships/tags', linkage('tag', [...sets[at % 3]])),
    )
    expect(statusesOf(responses)).toEqual(Array(20).fill(204))
    expect(sets).toContain(ids(await get('/accounts/tagged/tags')).join(''))
  })

  test('edits from both ends of each kind of relationship leave the ends in agreement', async () => {
    const names = ['x', 'y', 'z']
    const kinds = [
      ['card', 'card', '/cards', 'holder'],
      ['entries', 'entry', '/entries', 'account'],
      ['tags', 'tag', '/tags', 'accounts'],
    ]
    await create('account', '/accounts', ...names)
    for (const [, type, path] of kinds) await create(type, path, ...names)
    const to = (name, type, id) => linkage(type, name.endsWith('s') ? [id] : id)
    const responses = await atOnce(54, (http, at) => {
      const [ours, type, path, theirs] = kinds[at % 3]
      const [account, other] = [names[Math.floor(at / 3) % 3], names[Math.floor(at / 9) % 3]]
      return at % 4 < 2
        ? http.patch(`/accounts/${account}/relationships/${ours}`, to(ours, type, other))
        : http.patch(`${path}/${other}/relationships/${theirs}`, to(theirs, 'account', account))
    })
    expect(statusesOf(responses)).toContain(204)
    expect(statusesOf(responses).filter((each) => ![204, 409, 503].includes(each))).toEqual([])

    async function pairs(path, name, join) {
      const { data } = await get(`${path}?filter[id]=${names}&include=${name}`)
      const targets = ({ relationships }) => [relationships[name].data ?? []].flat()
      return data.flatMap((each) => targets(each).map(({ id }) => join(each.id, id))).sort()
    }
    for (const [ours, , path, theirs] of kinds) {
      const fromAccounts = await pairs('/accounts', ours, (a, b) => a + b)
      expect(fromAccounts).not.toEqual([])
      expect(await pairs(path, theirs, (a, b) => b + a)).toEqual(fromAccounts)
    }
  })

  test('writes that take two records in opposite orders are whole or refused', async () => {
    await create('account', '/accounts', 'left', 'right')
    const responses = await atOnce(4, (http, at) => {
      const order = at % 2 ? ['left', 'right'] : ['right', 'left']
      const rename = (id) => ({ op: 'update', ...resource('account', id, { name: `n${at}` }) })
      return atomically(http, order.map(rename))
    })
    expect(statusesOf(responses)).toContain(200)
    expect(statusesOf(responses).filter((each) => ![200, 409, 503].includes(each))).toEqual([])
    const [left, right] = (await get('/accounts?filter[id]=left,right')).data
    expect(left.attributes.name).toBe(right.attributes.name)
  })

  test('a delete that races with new links to its record leaves none of them dangling', async () => {
    await create('account', '/accounts', 'doomed')
    const entry = resource(
      'entry',
      undefined,
      { transfer: 'race' },
      { account: linkage('account', 'doomed') },
    )
    const responses = await atOnce(21, (http, at) =>
      at === 10 ? http.delete('/accounts/doomed') : http.post('/entries', entry),
    )
    expect(responses.splice(10, 1)[0].status).toBe(204)
    expect(statusesOf(responses).filter((each) => ![201, 404].includes(each))).toEqual([])
    const { data } = await get('/entries?filter[transfer]=race')
    expect(data.map(({ relationships }) => relationships.account.data)).toEqual(
      responses.filter(({ status }) => status === 201).map(() => null),
    )
  })
})

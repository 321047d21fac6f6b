import { beforeEach, describe, expect, test } from 'vitest'
import { ids, serve, stores } from '../support/index.js'

const datatypes = [
  { id: 'item', key: { type: 'integer' }, attributes: { rank: 'integer', text: 'string' } },
]
const query = (link) => Object.fromEntries(new URL(link, 'http://localhost').searchParams)

describe.each(stores)('paging on %s', (store) => {
  let http
  const get = async (link) => (await http.get(link).expect(200)).body
  beforeEach(async () => {
    http = await serve(
      datatypes,
      { limits: { pageSize: 3, maxPageSize: 6 }, ignoreParams: ['v'] },
      { store },
    )
    for (let rank = 10; rank <= 70; rank += 10) await http.api.resources.create('item', { rank })
  })

  test('with no parameter, links hold an opaque cursor that carries the size', async () => {
    expect((await http.pages('/items')).map(ids)).toEqual([['1', '2', '3'], ['4', '5', '6'], ['7']])
    const first = await get('/items?page=2&v=1')
    expect(first.links).toMatchObject({
      prev: null,
      next: expect.stringMatching(/^\/items\?v=1&page=[\w-]+$/),
    })
    expect(first.meta).toBeUndefined()
    expect(ids(await get(first.links.next))).toEqual(['3', '4'])
  })

  test('numbers and offsets have four links and a total', async () => {
    const numbered = await get('/items?page[number]=2&page[size]=3')
    expect([ids(numbered), numbered.meta]).toEqual([['4', '5', '6'], { total: 7 }])
    const numbers = ['first', 'prev', 'next', 'last'].map(
      (name) => query(numbered.links[name])['page[number]'],
    )
    expect(numbers).toEqual(['1', '1', '3', '3'])
    const { links } = await get('/items?page[offset]=1&page[limit]=6')
    expect([query(links.prev), links.next]).toEqual([
      { 'page[offset]': '0', 'page[limit]': '6' },
      null,
    ])
  })

  test('a page past the end is empty, and leads back to the last', async () => {
    const { data, links } = await get('/items?page[number]=9')
    expect([data, links.next, links.prev]).toEqual([[], null, links.last])
  })

  test('rows that come and go meanwhile make a walk skip and repeat nothing', async () => {
    const first = await get('/items?sort=rank&page[size]=3')
    await http.api.resources.create('item', { rank: 5 })
    await http.api.resources.create('item', { rank: 35 })
    await http.api.resources.remove('item', 3)
    expect((await http.pages(first.links.next)).flatMap(ids)).toEqual(['9', '4', '5', '6', '7'])
  })

  test('a page that has emptied still leads back to the record before it', async () => {
    const { links } = await get('/items?page[size]=6')
    await http.api.resources.remove('item', 7)
    const empty = await get(links.next)
    expect([empty.data, empty.links.next]).toEqual([[], null])
    expect(ids(await get(empty.links.prev))).toEqual(['1', '2', '3', '4', '5', '6'])
  })

  test('a range says when it is cut', async () => {
    const cursorAt = async (size) =>
      query((await get(`/items?page[size]=${size}`)).links.next)['page[after]']
    const range = `/items?page[after]=${await cursorAt(1)}&page[before]=${await cursorAt(6)}`
    const whole = await get(range)
    expect([ids(whole), whole.meta]).toEqual([['2', '3', '4', '5'], undefined])
    const cut = await get(`${range}&page[size]=2`)
    expect([ids(cut), cut.meta]).toEqual([['2', '3'], { page: { rangeTruncated: true } }])
  })

  test('all the records that filter[id] names fit on the page', async () => {
    expect(ids(await get('/items?filter[id]=1,2,3,4,5'))).toHaveLength(5)
  })

  test('sorting on long text keeps the links short', async () => {
    for (const id of [1, 2, 3])
      await http.api.resources.update('item', id, { text: `${'x'.repeat(30_000)}${9 - id}` })
    const pages = await http.pages('/items?sort=text&page[size]=1')
    expect(pages.flatMap(ids)).toEqual(['3', '2', '1', '4', '5', '6', '7'])
    await http.api.resources.update('item', 3, { text: 'short' })
    const { body } = await http.get(pages[0].links.next).expect(400)
    expect(body.errors[0].detail).toContain('has changed')
  })

  test('the profile is named in the response when the request asks for it', async () => {
    const type =
      'application/vnd.api+json; profile="https://jsonapi.org/profiles/ethanresnick/cursor-pagination"'
    await http.get('/items?page[size]=2').set('accept', type).expect('content-type', type)
  })

  test('bad paging is refused, and names the parameter', async () => {
    const cursor = query((await get('/items?sort=rank')).links.next).page
    for (const [given, parameter] of [
      ['page[size]=0', 'page[size]'],
      ['page=-1', 'page'],
      ['page[number]=1.5', 'page[number]'],
      ['page[number]=99999999999999999999', 'page[number]'],
      ['page[number]=1&page[offset]=1', 'page[offset]'],
      ['page[cursor]=1', 'page[cursor]'],
      ['page[total]=yes', 'page[total]'],
      ['page[after]=nonsense', 'page[after]'],
      [`sort=-rank&page=${cursor}`, 'page'],
      [`sort=rank&page=${cursor.slice(0, -2)}`, 'page'],
    ]) {
      const { body } = await http.get(`/items?${given}`).expect(400)
      expect(body.errors[0].source, given).toEqual({ parameter })
    }
  })
})

import { beforeAll, describe, expect, test } from 'vitest'
import { ids, serve, stores } from '../support/index.js'

const datatypes = [
  { id: 'user', attributes: { name: 'string' } },
  { id: 'tag', attributes: { name: 'string', rank: 'integer' } },
  {
    id: 'post',
    attributes: {
      title: 'string',
      state: { enum: ['draft', 'live', 'gone'] },
      viewCount: 'integer',
      labels: 'string[]',
      extra: 'json',
      secret: { writeOnly: true },
      loud: { compute: ({ title }) => title?.toUpperCase() },
      address: { type: 'object', attributes: { postCode: 'string' } },
    },
    relationships: { author: 'user', tags: 'tag[]', subject: { type: ['user', 'tag'] } },
  },
]

describe.each(stores)('filters on %s', (store) => {
  let http
  beforeAll(async () => {
    http = await serve(datatypes, { ignoreParams: ['_'] }, { store })
    const { create } = http.api.resources
    await create('user', { id: '1', name: 'Ann' })
    await create('user', { id: '2', name: 'Bo' })
    await create('tag', { id: '1', name: 'x', rank: 1 })
    await create('tag', { id: '2', name: 'y', rank: 2 })
    const [user, tag] = ['user', 'tag'].map((type) => ({ type, id: '1' }))
    await create('post', {
      id: 'a',
      title: 'Salt, pepper',
      state: 'live',
      viewCount: 1,
      author: '1',
      tags: ['1', '2'],
      labels: ['p', 'q'],
      subject: user,
    })
    await create('post', {
      id: 'b',
      title: 'Salt',
      state: 'draft',
      viewCount: 2,
      author: '2',
      tags: ['1'],
      labels: ['p'],
      subject: tag,
    })
    await create('post', {
      id: 'c',
      title: 'STRASSE 100%',
      viewCount: 3,
      address: { postCode: '0150' },
      extra: {},
    })
  })

  test.each([
    ['filter[title]=Salt, pepper', 'a'],
    ['filter[title]=Salt&filter[title]=Salt, pepper', 'ab'],
    ['filter[title][in]=Salt,other', 'b'],
    ['filter[title][in][]=Salt, pepper', 'a'],
    ['filter[title][in]=Salt, pepper&filter[title][in]=other', 'a'],
    ['filter[state]=live,draft', 'ab'],
    ['filter[state][eq]=live,draft', ''],
    ['filter[state][ne]=live', 'bc'],
    ['filter[state][nin]=live,draft', 'c'],
    ['filter[not][state]=live', 'bc'],
    ['filter[viewCount]=1,3', 'ac'],
    ['filter[view-count][]=1&filter[view-count][]=2', 'ab'],
    ['filter[view_count][0]=2&filter[view_count][1]=3', 'bc'],
    ['filter[viewCount][gt]=1&filter[viewCount][lt]=3', 'b'],
    ['filter[id]=a,c,nope', 'ac'],
    ['filter[title][icontains]=straße', 'c'],
    ['filter[title][contains]=salt', ''],
    ['filter[title][contains]=%', 'c'],
    ['filter[title][contains]=_', ''],
    ['filter[labels][has]=p&filter[labels][has]=q', 'a'],
    ['filter[extra][null]=false', 'c'],
    ['filter[address.post-code]=0150', 'c'],
    ['authorId=1', 'a'],
    ['author_id=1,2', 'ab'],
    ['filter[author][ne]=1', 'bc'],
    ['filter[author][name]=Bo', 'b'],
    ['filter[author.name][ne]=Bo', 'ac'],
    ['filter[tags][null]=true', 'c'],
    ['filter[tags][ne]=2', 'bc'],
    ['filter[tags.name]=x&filter[tags.rank]=2', ''],
    ['filter[and][0][tags.name]=x&filter[and][1][tags.rank]=2', 'a'],
    ['filter[or][0][viewCount]=3&filter[or][1][author.name]=Ann', 'ac'],
    ['filter[subject.type]=tag', 'b'],
    ['filter[subject.rank]=1', 'b'],
    ['filter[subject.rank][null]=true', 'ac'],
    ['_=123&filter[id]=a', 'a'],
  ])('%s', async (query, expected) => {
    const { body } = await http.get(`/posts?${query}`).expect(200)
    expect(ids(body).join('')).toBe(expected)
  })

  test.each([
    ['filter[titel]=x', 'filter[titel]', 'Did you mean "title"?'],
    ['filter[title][contain]=x', 'filter[title][contain]', 'Did you mean "contains"?'],
    ['filter[viewCount.gte]=1', 'filter[viewCount.gte]', 'write [gte] in brackets'],
    ['filter[title][eq][x]=1', 'filter[title][eq][x]', 'write [eq] in brackets'],
    ['filter[viewCount]=many', 'filter[viewCount]', 'must be an integer'],
    ['filter[viewCount]=null', 'filter[viewCount]', '[null]=true'],
    ['filter[viewCount][contains]=1', 'filter[viewCount][contains]', 'has no operator'],
    ['filter[viewCount][gt]=1&filter[viewCount][gt]=2', 'filter[viewCount][gt]', 'one value'],
    ['filter[title][null]=maybe', 'filter[title][null]', 'true or false'],
    ['filter[labels]=p', 'filter[labels]', 'has, null'],
    ['filter[secret]=x', 'filter[secret]', 'no field "secret"'],
    ['filter[loud]=x', 'filter[loud]', 'computed'],
    ['filter[address.city]=x', 'filter[address.city]', 'no member "city"'],
    ['filter[author.nope]=x', 'filter[author.nope]', 'on "user"'],
    ['filter[or][title]=x', 'filter[or][title]', 'Number the groups'],
    ['filter[not]=x', 'filter[not]', 'must name a field'],
    ['filter=x', 'filter', 'filter[title]=x'],
    ['filter[title=x', 'filter[title', 'brackets'],
    ['title=x', 'title', 'filter[title]'],
    ['sorts=title', 'sorts', 'Did you mean "sort"?'],
    ['sort=tags.name', 'sort', 'to-many'],
    ['sort=subject.name', 'sort', 'polymorphic'],
    ['sort=labels', 'sort', 'no order'],
    ['include=title', 'include', 'no relationship "title"'],
    ['fields[posts]=nope', 'fields[posts]', 'no field "nope"'],
    ['fields[pots]=title', 'fields[pots]', 'Did you mean "post"?'],
  ])('refuses %s', async (query, parameter, detail) => {
    const { body } = await http.get(`/posts?${query}`).expect(400)
    expect(body.errors).toMatchObject([
      { source: { parameter }, detail: expect.stringContaining(detail) },
    ])
  })

  test('a route that returns one resource takes no filter, sort or page', async () => {
    for (const parameter of ['filter[title]', 'sort', 'page']) {
      const { body } = await http.get(`/posts/a?${parameter}=1`).expect(400)
      expect(body.errors[0]).toMatchObject({ code: 'unknown-parameter', source: { parameter } })
    }
  })

  test.each([
    'sort=state,-id',
    'sort=state&sort=-id',
    'sort[]=state&sort[]=-id',
    'sort[1]=-id&sort[0]=state',
  ])('%s', async (query) => {
    expect(ids((await http.get(`/posts?${query}`).expect(200)).body)).toEqual(['b', 'a', 'c'])
  })
})

import { beforeAll, describe, expect, test } from 'vitest'
import { freshStore, ids, includedKeys, serve, stores } from '../support/index.js'

const datatypes = [
  { id: 'user', attributes: { name: 'string' } },
  { id: 'tag', attributes: { name: 'string' } },
  {
    id: 'post',
    attributes: { title: 'string', topic: 'string' },
    relationships: {
      author: 'user',
      comments: 'comment[]',
      tags: { type: 'tag[]', linkage: 'always' },
      mentions: { type: ['user', 'tag'], many: true },
      similar: { type: 'post', query: { topic: 'topic' } },
    },
  },
  {
    id: 'comment',
    attributes: { score: 'integer' },
    relationships: { post: { type: 'post', inverse: 'comments' }, author: 'user' },
  },
]

async function addPost({ create }, id, comments) {
  await create('user', { id, name: `user ${id}` })
  await create('tag', { id, name: `${id} tag` })
  const mentions = [
    { type: 'user', id },
    { type: 'tag', id },
  ]
  await create('post', { id, topic: 'js', author: id, tags: [id], mentions })
  for (let score = 1; score <= comments; score++)
    await create('comment', { id: `${id}${score}`, score, post: id, author: id })
}

describe.each(stores)('includes on %s', (store) => {
  let http
  const get = async (link) => (await http.get(link).expect(200)).body
  beforeAll(async () => {
    http = await serve(datatypes, {}, { store })
    await addPost(http.api.resources, 'a', 4)
    await addPost(http.api.resources, 'z', 1)
  })

  test('a relationship has data when it is to-one, included or always linked', async () => {
    const withData = ({ data }) =>
      Object.keys(data.relationships).filter((name) => 'data' in data.relationships[name])
    expect(withData(await get('/posts/a'))).toEqual(['author', 'tags'])
    expect(withData(await get('/posts/a?include=similar'))).toEqual(['author', 'tags', 'similar'])
  })

  test('an include that finds nothing new gives an empty list', async () => {
    expect((await get('/posts?include=similar')).included).toEqual([])
    expect((await get('/posts?include=')).included).toEqual([])
    expect(await get('/posts')).not.toHaveProperty('included')
  })

  test('a shaped include filters, sorts and limits for each parent', async () => {
    const shape =
      'includeFilter[comments][score][lt]=4&includeSort[comments]=-score&includeLimit[comments]=2'
    const body = await get(`/posts?include=comments&${shape}`)
    const comments = body.data.map(({ relationships }) => relationships.comments)
    expect(comments.map(ids)).toEqual([['a3', 'a2'], ['z1']])
    expect(comments.map(({ meta }) => meta)).toEqual([{ partial: true }, { partial: true }])
    expect(includedKeys(body)).toEqual(['comment:a2', 'comment:a3', 'comment:z1'])
  })

  test('a shaped polymorphic include is ordered across its types', async () => {
    const body = await get(
      '/posts?include=mentions&includeSort[mentions]=name&includeLimit[mentions]=1',
    )
    expect(includedKeys(body)).toEqual(['tag:a', 'user:z'])
  })

  test('linkage is whole when another path includes the relationship unshaped', async () => {
    const body = await get('/posts/a?include=comments.post.comments&includeLimit[comments]=1')
    expect(ids(body.data.relationships.comments)).toHaveLength(4)
    expect(body.data.relationships.comments.meta).toBeUndefined()
  })

  test.each([
    ['includeLimit[comments]=1', 'includeLimit[comments]'],
    ['include=author&includeLimit[author]=1', 'includeLimit[author]'],
    ['include=comments&includeLimit[comments]=-1', 'includeLimit[comments]'],
    ['include=comments&includeSort[comments]=nope', 'includeSort[comments]'],
    ['include=comments&includeFilter[comments][nope]=1', 'includeFilter[comments][nope]'],
  ])('refuses %s', async (query, parameter) => {
    const { body } = await http.get(`/posts?${query}`).expect(400)
    expect(body.errors[0].source).toEqual({ parameter })
  })

  test('on a relationship route, paths start with the relationship', async () => {
    const body = await get('/posts/a/relationships/comments?include=comments.author&page[size]=1')
    expect([body.data, includedKeys(body)]).toEqual([
      [{ type: 'comment', id: 'a1' }],
      ['comment:a1', 'user:a'],
    ])
    await http.get('/posts/a/relationships/comments?include=author').expect(400)
  })

  test('the number of statements does not grow with the rows', async () => {
    const inner = await freshStore(store)
    let selects = 0
    const counting = (reader) => ({ select: (plan) => (selects++, reader.select(plan)) })
    const read = (work, session) => inner.read((reader) => work(counting(reader)), session)
    const forward = (name) => [name, inner[name].bind(inner)]
    const own = await serve(datatypes, {
      store: {
        capabilities: inner.capabilities,
        read,
        ...Object.fromEntries(['prepare', 'write', 'close'].map(forward)),
      },
    })
    const count = async () => {
      selects = 0
      await own.get('/posts?include=author,comments.author,tags,mentions,similar').expect(200)
      return selects
    }
    await addPost(own.api.resources, 'a', 1)
    const few = await count()
    for (const id of 'bcdefgh') await addPost(own.api.resources, id, 5)
    expect(await count()).toBe(few)
    expect(few).toBeGreaterThan(5)
  })
})

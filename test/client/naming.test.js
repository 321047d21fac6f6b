import { createClient, link } from 'jsonapi-routes/client'
import { expect, test } from 'vitest'
import { serve } from '../support/index.js'
import { connect, idsOf } from './model.js'

const cases = [undefined, 'camel', 'kebab', 'snake']

// Each value of each option beside each value of every other.
const namings = [
  'ember',
  ...cases.flatMap((typeCase, row) =>
    cases.map((fieldCase, column) => ({
      types: (row >> 1) ^ (column & 1) ? 'plural' : 'singular',
      typeCase,
      fieldCase,
      pathCase: cases[(row + column) % 4],
    })),
  ),
]

test.each(namings)('every call works in declared names under %j', async (naming) => {
  const countWords = {
    input: { extraWords: 'integer' },
    handler: ({ input }) => ({ count: input.extraWords }),
  }
  const { client } = await connect({ naming, actions: { blogPost: { countWords } } })
  const [ann, tag] = await client.operations([
    { op: 'create', type: 'person', values: { firstName: 'Ann' } },
    { op: 'create', type: 'tag', values: { id: 'a' } },
  ])
  const extra = { 'a-b': 1, c_d: 2, eF: 3 }
  await client.create('blogPost', { id: 1, title: 'Salt', extra, mainAuthor: link(ann) })
  await client.update('blogPost', 1, { viewCount: 2, subject: link(ann) })
  await client.addRelated('blogPost', 1, 'topicTags', [tag])

  const { data } = await client.list('blogPost', {
    filter: { viewCount: { gte: 2 }, 'mainAuthor.firstName': { startsWith: 'A' } },
    sort: ['-mainAuthor.firstName'],
    include: ['mainAuthor', 'topicTags'],
    includeLimit: { topicTags: 1 },
    fields: {
      blogPost: ['viewCount', 'extra', 'mainAuthor', 'topicTags', 'subject'],
      person: ['firstName'],
    },
  })
  const author = { id: ann.id, type: 'person', firstName: 'Ann' }
  const topicTags = [{ id: 'a', type: 'tag', label: null }]
  expect(data).toEqual([
    {
      id: '1',
      type: 'blogPost',
      viewCount: 2,
      extra,
      mainAuthor: author,
      subject: author,
      topicTags,
    },
  ])
  expect(await client.getRelated('blogPost', 1, 'mainAuthor')).toEqual(author)
  expect(idsOf(await client.listRelated('person', ann.id, 'blogPosts'))).toEqual(['1'])
  const { meta } = await client.action('blogPost', 'countWords', {
    id: 1,
    input: { extraWords: 4 },
  })
  expect(meta).toEqual({ count: 4 })

  await client.operations([
    { op: 'setRelated', type: 'blogPost', id: 1, relationship: 'topicTags', targets: [] },
  ])
  expect(idsOf(await client.listRelated('blogPost', 1, 'topicTags'))).toEqual([])
  await client.remove('blogPost', 1)
  expect(idsOf(await client.list('blogPost'))).toEqual([])
})

test.each(['ember', { typeCase: 'camel', fieldCase: 'camel' }])(
  'with the datatypes, names that cannot be guessed come back under %j',
  async (naming) => {
    const attributes = {
      first_name: 'string',
      userID: 'string',
      home: { attributes: { zip_code: 'string' } },
    }
    const datatypes = { sales_person: { plural: 'sales_people', attributes } }
    const { origin } = await serve(datatypes, { naming })
    const client = createClient({ baseUri: origin, naming, datatypes })
    const values = { id: '1', first_name: 'Ann', userID: 'a', home: { zip_code: '0150' } }
    await client.create('sales_person', values)
    const { data } = await client.list('sales_person', {
      filter: { 'home.zip_code': '0150' },
      sort: ['userID'],
    })
    expect(data).toEqual([{ type: 'sales_person', ...values }])
  },
)

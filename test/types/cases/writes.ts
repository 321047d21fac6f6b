import { link, type Operation } from 'jsonapi-routes/client'
import { expectTypeOf } from 'vitest'
import { client, type datatypes } from './model.js'

const ann = await client.create('user', { name: 'Ann', password: 'secret' })
const tag = await client.create('tag', { id: 'salt' }, { idempotencyKey: 'a' })
await client.create('article', {
  title: 'Salt',
  author: link(ann),
  tags: link([tag, { type: 'tag', id: 2 }]),
  publishedAt: new Date(),
  price: 1.5,
  address: { city: 'Oslo' },
  extra: { id: 1, type: 'click' },
})
await client.update('article', 1, { views: null, tags: link([]) })
await client.update('comment', 1, { subject: link(ann), author: link(null) })
await client.addRelated('article', 1, 'tags', [tag])
await client.setRelated('comment', 1, 'subject', null)

// @ts-expect-error a required attribute is missing
await client.create('article', { author: link(ann) })
// @ts-expect-error a required relationship is missing
await client.create('article', { title: 'Salt' })
// @ts-expect-error a natural key is missing
await client.create('tag', {})
// @ts-expect-error the server makes the ids
await client.create('comment', { id: 'a' })
// @ts-expect-error a read-only datatype
await client.remove('report', 1)
// @ts-expect-error no such field
await client.update('article', 1, { title: 'a', titel: 'a' })
// @ts-expect-error the wrong type
await client.update('article', 1, { views: '1' })
// @ts-expect-error null for what is required
await client.update('article', 1, { title: null })
// @ts-expect-error not in the enum
await client.update('article', 1, { state: 'gone' })
// @ts-expect-error a required member is missing
await client.update('article', 1, { address: { zip: '1' } })
// @ts-expect-error read-only
await client.update('article', 1, { slug: 'a' })
// @ts-expect-error a timestamp
await client.update('article', 1, { createdAt: new Date() })
// @ts-expect-error a query relationship
await client.update('article', 1, { similar: link([]) })
// @ts-expect-error a relationship needs `link`
await client.update('article', 1, { author: ann })
// @ts-expect-error so does clearing one
await client.update('comment', 1, { author: null })
// @ts-expect-error a record of the wrong datatype
await client.update('article', 1, { author: link(tag) })
// @ts-expect-error one for a to-many
await client.update('article', 1, { tags: link(tag) })
// @ts-expect-error a required relationship
await client.update('article', 1, { author: link(null) })
// @ts-expect-error a to-one
await client.addRelated('article', 1, 'author', ann)
// @ts-expect-error the wrong datatype
await client.removeRelated('article', 1, 'tags', [ann])

const results = await client.operations([
  { op: 'create', type: 'user', lid: 'bo', values: { name: 'Bo' } },
  { op: 'update', type: 'article', id: 1, values: { author: link({ type: 'user', lid: 'bo' }) } },
  { op: 'addRelated', type: 'article', id: 1, relationship: 'tags', targets: [tag] },
  { op: 'remove', type: 'comment', id: 1 },
])
expectTypeOf(results[0].name).toEqualTypeOf<string>()
expectTypeOf(results[1].title).toEqualTypeOf<string>()
expectTypeOf(results[3]).toEqualTypeOf<undefined>()
declare const batch: Operation<typeof datatypes>[]
await client.operations(batch)
const tags = await client.operations(
  ['a', 'b'].map((id) => ({ op: 'create', type: 'tag', values: { id } }) as const),
)
expectTypeOf(tags[0].label).toEqualTypeOf<string | null>()

// @ts-expect-error no such operation
await client.operations([{ op: 'add', type: 'tag', values: { id: 'a' } }])
// @ts-expect-error no such datatype
await client.operations([{ op: 'remove', type: 'tags', id: 1 }])
// @ts-expect-error no id
await client.operations([{ op: 'remove', type: 'tag' }])
// @ts-expect-error a wrong value
await client.operations([{ op: 'update', type: 'tag', id: 1, values: { label: 1 } }])
// @ts-expect-error no such field
await client.operations([{ op: 'create', type: 'tag', values: { id: 1, lable: 'a' } }])
// @ts-expect-error a `lid` outside operations
await client.update('article', 1, { author: link({ type: 'user', lid: 'bo' }) })

import { createApi, type Resources } from 'jsonapi-routes'
import { expectTypeOf } from 'vitest'
import { datatypes } from './model.js'

const { resources } = createApi(datatypes)
expectTypeOf(resources).toEqualTypeOf<Resources<typeof datatypes>>()

const ann = await resources.create('user', { name: 'Ann', password: 'secret' })
expectTypeOf(ann.email).toEqualTypeOf<string | null>()
await resources.create('article', { title: 'Salt', slug: 'salt', author: ann.id, tags: ['a', 2] })
await resources.update('comment', 1, { subject: ann, author: null })
await resources.addRelated('article', 1, 'tags', ['a'])

const { data, next } = await resources.list('article', {
  filter: { 'audit.note': { contains: 'a' } },
  include: ['audit'],
  page: { size: 1 },
})
expectTypeOf(data[0].audit[0].note).toEqualTypeOf<string | null>()
expectTypeOf(data[0].createdAt).toEqualTypeOf<string>()
await resources.list('article', { page: { after: next } })

const seen = await resources.transaction((inside) => inside.as(ann.id).get('user', 1))
expectTypeOf(seen!.email).toEqualTypeOf<string | null | undefined>()

const inline = createApi([{ id: 'note', attributes: { stars: 'integer' } }]).resources
expectTypeOf((await inline.create('note', {})).stars).toEqualTypeOf<number | null>()

// @ts-expect-error no such field
await resources.list('article', { filter: { titel: 'a' } })
// @ts-expect-error no such relationship
await resources.get('article', 1, { include: ['autor'] })
// @ts-expect-error the wrong type
await resources.update('article', 1, { views: 'many' })
// @ts-expect-error computed
await resources.update('article', 1, { words: 1 })
// @ts-expect-error a polymorphic relationship needs the type
await resources.update('comment', 1, { subject: ann.id })
// @ts-expect-error read-only for an ident
await resources.as(ann.id).update('article', 1, { slug: 'a' })

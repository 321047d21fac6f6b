import type { RecordOf } from 'jsonapi-routes/client'
import { expectTypeOf } from 'vitest'
import { client, type datatypes } from './model.js'

type Ref<T> = { id: string; type: T }

const plain = await client.get('article', 1)
expectTypeOf<Omit<typeof plain, 'extra'>>().toEqualTypeOf<{
  id: string
  type: 'article'
  title: string
  state: 'draft' | 'live'
  views: number | null
  price: string | null
  featured: boolean | null
  publishedAt: string | null
  labels: string[] | null
  address: { city: string; zip?: string | null } | null
  slug: string | null
  words: number | null
  createdAt: string
  updatedAt: string
  author: Ref<'user'>
}>()
expectTypeOf(plain).toEqualTypeOf<RecordOf<typeof datatypes, 'article'>>()

// A guarded field may be absent, and a write-only one always is.
expectTypeOf(await client.get('user', 1)).toEqualTypeOf<{
  id: string
  type: 'user'
  name: string
  email?: string | null
  profile: Ref<'profile'> | null
}>()

const { data } = await client.list('article', {
  include: ['comments.author', 'tags'],
  fields: { article: ['title', 'comments'], comment: ['author'], user: ['name'] },
})
expectTypeOf(data).toEqualTypeOf<
  {
    id: string
    type: 'article'
    title: string
    comments: {
      id: string
      type: 'comment'
      author: { id: string; type: 'user'; name: string } | null
    }[]
  }[]
>()

const cyclic = await client.get('article', 1, { include: ['author.articles.author'] })
expectTypeOf(cyclic.author.articles[0].author.name).toEqualTypeOf<string>()
expectTypeOf(cyclic.author.articles[0].author).not.toHaveProperty('articles')

const { subject } = await client.get('comment', 1, { include: ['subject'] })
expectTypeOf(subject?.type === 'user' && subject.name).toEqualTypeOf<string | false>()
expectTypeOf(subject?.type === 'article' && subject.views).toEqualTypeOf<number | null | false>()

for await (const page of client.pages('tag', { fields: { tag: [] } })) {
  expectTypeOf(page.data).toEqualTypeOf<Ref<'tag'>[]>()
  await client.list('tag', { page: page.next })
}

const author = await client.getRelated('article', 1, 'author', { fields: { user: ['name'] } })
expectTypeOf(author).toEqualTypeOf<{ id: string; type: 'user'; name: string } | null>()
const comments = await client.listRelated('article', 1, 'comments', { include: ['article'] })
expectTypeOf(comments.data[0].article?.title).toEqualTypeOf<string | undefined>()

const saved = await client.update('article', 1, {}, { include: ['tags'], ifMatch: '"a"' })
expectTypeOf(saved.tags).toEqualTypeOf<{ id: string; type: 'tag'; label: string | null }[]>()

// What is only known at run time promises nothing.
declare const wanted: ('author' | 'tags')[]
expectTypeOf(await client.get('article', 1, { include: wanted })).not.toExtend<{ tags: unknown }>()
declare const columns: ('title' | 'views')[]
const picked = await client.get('article', 1, { fields: { article: columns } })
expectTypeOf(picked.title).toEqualTypeOf<string | undefined>()
const either = await client.get('article', 1, { include: wanted.length > 0 ? ['tags'] : [] })
expectTypeOf(either).not.toExtend<{ tags: unknown }>()

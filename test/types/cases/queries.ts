import type { Filter } from 'jsonapi-routes/client'
import { client, type datatypes } from './model.js'

await client.list('article', {
  filter: {
    id: [1, '2'],
    title: 'Salt',
    views: { gte: 10, lt: 20 },
    state: ['live'],
    price: { gt: '9.99' },
    publishedAt: { lte: new Date() },
    featured: null,
    labels: { has: 'x' },
    'address.city': { startsWith: 'O' },
    extra: { null: true },
    author: { name: { icontains: 'an' }, 'profile.bio': { null: false } },
    'comments.author.name': 'Ann',
    tags: { null: true },
    or: [{ author: 7 }, { not: { 'author.name': 'Bo' } }],
  },
})
await client.list('article', {
  sort: ['-views', 'author.name', 'address.city', 'id'],
  signal: new AbortController().signal,
  page: { size: 5 },
})
const live: Filter<typeof datatypes, 'article'> = { state: 'live', author: { name: 'Ann' } }
await client.list('article', { filter: live })
await client.list('article', { filter: { and: [live, { 'author.name': 'Ann' }] } })
await client.list('article', {
  include: ['comments.author.articles'],
  includeFilter: { comments: { approved: true, 'author.name': 'Ann' } },
  includeSort: { 'comments.author.articles': ['-author.name'] },
  includeLimit: { comments: 3 },
})

// @ts-expect-error no such datatype
await client.list('articles')
// @ts-expect-error an internal datatype
await client.list('audit')
// @ts-expect-error no such option
await client.list('article', { filters: {} })
// @ts-expect-error no such option beside a right one
await client.list('article', { sort: ['id'], inculde: ['tags'] })
// @ts-expect-error no such paging
await client.list('article', { page: { sise: 1 } })

// @ts-expect-error no such field
await client.list('article', { filter: { title: 'a', titel: 'a' } })
// @ts-expect-error no such operator
await client.list('article', { filter: { views: { gte: 1, above: 1 } } })
// @ts-expect-error a text operator on a number
await client.list('article', { filter: { views: { contains: '1' } } })
// @ts-expect-error order on a boolean
await client.list('article', { filter: { featured: { gt: true } } })
// @ts-expect-error a value of the wrong type
await client.list('article', { filter: { views: '10' } })
// @ts-expect-error a wrong item in a list
await client.list('article', { filter: { views: { in: [1, 'a'] } } })
// @ts-expect-error not in the enum
await client.list('article', { filter: { state: 'gone' } })
// @ts-expect-error a wrong step in a path
await client.list('article', { filter: { 'author.nmae': 'a' } })
// @ts-expect-error a wrong value at the end of a path
await client.list('article', { filter: { 'comments.approved': 'yes' } })
// @ts-expect-error a wrong nested field
await client.list('article', { filter: { author: { name: 'a', nmae: 'a' } } })
// @ts-expect-error a wrong field inside logic
await client.list('article', { filter: { or: [{ title: 'a' }, { titel: 'a' }] } })
// @ts-expect-error a wrong path inside logic
await client.list('article', { filter: { not: { 'author.nmae': 'a' } } })
// @ts-expect-error a path that is right only from elsewhere
await client.list('article', { filter: { 'author.name': 'a', tags: { 'author.name': 'a' } } })
// @ts-expect-error no such member
await client.list('article', { filter: { 'address.town': 'Oslo' } })
// @ts-expect-error a computed attribute
await client.list('article', { filter: { words: 1 } })
// @ts-expect-error a write-only attribute
await client.list('user', { filter: { password: 'a' } })

// @ts-expect-error no such field
await client.list('article', { sort: ['-viws'] })
// @ts-expect-error through a to-many
await client.list('article', { sort: ['comments.body'] })
// @ts-expect-error by a list
await client.list('article', { sort: ['labels'] })
// @ts-expect-error through a polymorphic to-one
await client.list('comment', { sort: ['subject.id'] })

// @ts-expect-error no such relationship
await client.list('article', { include: ['tags', 'autor'] })
// @ts-expect-error an attribute
await client.list('article', { include: ['author.name'] })
// @ts-expect-error a wrong step in the middle
await client.list('article', { include: ['comments.autor.articles'] })
// @ts-expect-error a relationship to an internal datatype
await client.list('article', { include: ['audit'] })
// @ts-expect-error an empty path
await client.list('article', { include: [''] })
// @ts-expect-error a string that could be anything
await client.list('article', { include: [String(1)] })
// @ts-expect-error a field of another datatype
await client.list('article', { fields: { user: ['title'] } })
// @ts-expect-error no such datatype
await client.list('article', { fields: { user: ['name'], person: ['name'] } })

// @ts-expect-error not included
await client.list('article', { includeLimit: { comments: 3 } })
// @ts-expect-error a to-one
await client.list('article', { include: ['author'], includeLimit: { author: 3 } })
// @ts-expect-error a field of the parent
await client.list('article', { include: ['tags'], includeSort: { tags: ['title'] } })
// @ts-expect-error a wrong value
await client.list('article', { include: ['tags'], includeFilter: { tags: { label: 1 } } })
// @ts-expect-error a to-many
await client.getRelated('article', 1, 'tags')
// @ts-expect-error a field of the parent
await client.listRelated('article', 1, 'tags', { sort: ['title'] })

await client.list('comment', { filter: { 'subject.type': 'user', subject: { name: 'Ann' } } })
// @ts-expect-error no such datatype
await client.list('comment', { filter: { subject: { type: 'person' } } })

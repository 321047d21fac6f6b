// Compiled by types.test.js against the types that openapi-typescript makes, and then run.
import createClient from 'openapi-fetch'
import type { components, paths } from './api.js'

export async function useApi(baseUrl: string, token: string) {
  const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/vnd.api+json' }
  const client = createClient<paths>({ baseUrl, headers })

  const author = { data: { type: 'user', id: '1' } } as const
  const created = await client.POST('/blogPosts', {
    body: {
      data: {
        type: 'blogPost',
        attributes: { title: 'Typed', viewCount: 7 },
        relationships: { author },
      },
    },
  })
  const listed = await client.GET('/blogPosts', {
    params: {
      query: {
        'filter[viewCount]': { gte: 3 },
        sort: ['-viewCount'],
        include: ['author'],
        'fields[blogPost]': ['title', 'author'],
      },
    },
  })
  const deep = await client.GET('/blogPosts', {
    params: { query: { otherFilters: { 'filter[or][0][author.name][contains]': 'ob' } } },
    querySerializer: { object: { style: 'form', explode: true } },
  })
  const missing = await client.GET('/blogPosts/{id}', { params: { path: { id: 'absent' } } })

  const status: 'draft' | 'published' | undefined = created.data?.data.attributes?.status
  const titles: (string | undefined)[] | undefined = listed.data?.data.map(
    (post) => post.attributes?.title,
  )
  const names = listed.data?.included?.map((each) => each.type === 'user' && each.attributes?.name)
  const found = deep.data?.data.map(({ id }) => id)
  return { status, titles, names, found, code: missing.error?.errors[0]?.code }
}

type Schemas = components['schemas']
type NewPost = NonNullable<Schemas['BlogPostCreateRequest']['data']['attributes']>

// @ts-expect-error A title is required.
export const untitled: NewPost = {}
// @ts-expect-error A decimal is a string.
export const inexact: NewPost = { title: 'A', price: 1.5 }
// @ts-expect-error There is no such status.
export const unlisted: NewPost = { title: 'A', status: 'other' }
// @ts-expect-error It is computed.
export const computed: NewPost = { title: 'A', titleLength: 1 }
// @ts-expect-error It is never sent.
export type Password = NonNullable<Schemas['User']['attributes']>['password']

import { SignJWT } from 'jose'
import { linkage, resource, serve } from '../support/index.js'

const secret = 'a secret that is at least thirty-two bytes long'

export const datatypes = [
  {
    id: 'blogPost',
    description: 'An article, with its tags and comments.',
    timestamps: true,
    attributes: {
      title: { type: 'string', required: true, minLength: 3, maxLength: 80 },
      slug: { type: 'string', unique: true, pattern: '^[a-z-]+$' },
      status: { type: 'string', enum: ['draft', 'published'], default: 'draft', required: true },
      pinned: 'boolean',
      viewCount: { type: 'integer', minimum: 0 },
      rating: { type: 'float', minimum: 2, maximum: 5 },
      bytesRead: 'bigint',
      price: { type: 'decimal', scale: 2 },
      publishedAt: 'date',
      reviewDay: 'day',
      thumbnail: 'binary',
      extras: 'json',
      labels: 'string[]',
      editDays: 'day[]',
      place: {
        type: 'object',
        attributes: {
          cityName: { type: 'string', required: true },
          zone: { type: 'integer', required: true, default: 1 },
          geo: { type: 'object', attributes: { lat: 'float' } },
        },
      },
      sources: { type: 'object[]', attributes: { url: { type: 'string', format: 'uri' } } },
      titleLength: { type: 'integer', compute: ({ title }) => title.length },
      revision: { type: 'integer', readOnly: true, default: 1 },
    },
    relationships: {
      author: { type: 'user', inverse: 'blogPosts', required: true, onDelete: 'cascade' },
      tags: { type: 'tag[]', inverse: 'blogPosts' },
      comments: { type: 'comment[]', inverse: 'blogPost' },
      sameStatus: { type: 'blogPost', query: { status: 'status' } },
      auditLog: 'auditLog',
    },
    access: { role: 'admin', actions: { GET: 'all' } },
  },
  {
    id: 'user',
    attributes: {
      name: { type: 'string', required: true },
      email: { type: 'string', format: 'email', access: { role: 'admin' } },
      password: { type: 'string', writeOnly: true, minLength: 12 },
      roles: 'string[]',
      tokens: 'string[]',
    },
    relationships: {
      blogPosts: 'blogPost[]',
      profile: { type: 'profile', inverse: 'owner' },
      friends: { type: 'user[]', inverse: 'friends', linkage: 'always' },
    },
  },
  {
    id: 'profile',
    key: { type: 'uuid' },
    attributes: { bio: 'string' },
    relationships: { owner: { type: 'user', onDelete: 'clear' } },
  },
  {
    id: 'comment',
    key: { type: 'integer' },
    clientIds: false,
    attributes: { body: { type: 'string', required: true } },
    relationships: {
      blogPost: { type: 'blogPost', onDelete: 'cascade' },
      parent: 'comment',
      subject: { type: ['blogPost', 'user'] },
      mentions: { type: ['tag', 'user'], many: true },
    },
  },
  { id: 'tag', key: { generated: false }, relationships: { blogPosts: 'blogPost[]' } },
  { id: 'auditLog', internal: true, attributes: { internalNote: 'string' } },
]

export const endpoints = {
  operationsEndpoint: 'operations',
  openapiEndpoint: 'openapi.json',
  docsEndpoint: 'docs',
}

export const options = {
  ...endpoints,
  secret,
  ident: { type: 'user' },
  authSource: ({ code }) => (code === 'good' ? 'provider|ann' : null),
  tokenEndpoint: 'token',
  identEndpoint: 'me',
  actions: {
    blogPost: {
      publish: {
        input: { at: { type: 'date', required: true }, sendMail: 'boolean' },
        handler: ({ record, input, resources }) =>
          resources.update('blogPost', record.id, { status: 'published', publishedAt: input.at }),
      },
      wordCount: {
        method: 'GET',
        input: { least: { type: 'integer', required: true }, skip: 'string[]' },
        handler: ({ record }) => ({ words: record.title.split(' ').length }),
      },
      reindex: { on: 'collection', handler: () => {} },
    },
  },
}

export const profileId = '018df91e-6c00-7000-8000-000000000001'

const everyKind = {
  title: 'Salt and pepper',
  slug: 'salt',
  pinned: true,
  viewCount: 3,
  rating: 4.5,
  bytesRead: '9007199254740993',
  price: '19.90',
  publishedAt: '2024-03-01T08:00:00Z',
  reviewDay: '2024-03-01',
  thumbnail: 'AP8=',
  extras: { any: [1, null] },
  labels: ['food'],
  editDays: ['2024-03-02'],
  place: { cityName: 'Oslo', geo: { lat: 59.9 } },
  sources: [{ url: 'https://example.com/' }, {}],
}

export function tokenFor(sub) {
  const token = new SignJWT({ sub }).setProtectedHeader({ alg: 'HS256' }).setExpirationTime('1h')
  return token.sign(Buffer.from(secret))
}

/** Serves the blog. Records with the id 1 have every value and link, and those with 2 have few. */
export async function serveBlog(more = {}, setup = {}) {
  const anonymous = await serve(datatypes, { ...options, ...more }, setup)
  const { api } = anonymous
  await api.resources.create('user', {
    id: '1',
    name: 'Ann',
    email: 'ann@example.com',
    roles: ['admin'],
    tokens: ['provider|ann'],
  })
  await api.resources.create('user', { id: '2', name: 'Bob', friends: ['1'] })
  await api.resources.create('profile', { id: profileId, bio: 'Cook', owner: '1' })
  await api.resources.create('tag', { id: '1' })
  await api.resources.create('blogPost', { id: '1', ...everyKind, author: '1', tags: ['1'] })
  await api.resources.create('blogPost', { id: '2', title: 'Bare', author: '2' })
  const [tag, user] = [
    { type: 'tag', id: '1' },
    { type: 'user', id: '1' },
  ]
  await api.resources.create('comment', {
    body: 'First',
    blogPost: '1',
    subject: user,
    mentions: [tag, user],
  })
  await api.resources.create('comment', { body: 'Second', blogPost: '1', parent: '1' })
  const admin = anonymous.with({ authorization: `Bearer ${await tokenFor('1')}` })
  return { api, anonymous, admin, document: api.openapi() }
}

export const newPost = (attributes, author = '1') =>
  resource(
    'blogPost',
    undefined,
    { title: 'New post', ...attributes },
    { author: linkage('user', author) },
  )

export const namings = [
  { types: 'singular' },
  'ember',
  { types: 'plural', typeCase: 'snake', fieldCase: 'snake', pathCase: 'snake' },
  { types: 'singular', typeCase: 'kebab', fieldCase: 'camel', pathCase: 'camel' },
]

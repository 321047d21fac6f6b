import { jsonapi } from 'jsonapi-routes'
import { describe, expect, test } from 'vitest'

const user = { id: 'user', attributes: { name: 'string' }, relationships: { posts: 'post[]' } }
const post = (more) => [user, { id: 'post', attributes: { title: 'string' }, ...more }]
const attribute = (title) => post({ attributes: { title } })
const relationship = (author) => post({ relationships: { author } })
const handler = () => {}

describe('a mistake in the datatypes throws at once, and says where', () => {
  test.each([
    [post({ acces: 'none' }), 'Datatype "post": unknown key "acces". Did you mean "access"?'],
    [post({ access: 'nobody' }), 'Datatype "post", "access": unknown rule "nobody"'],
    [post({ access: {} }), 'an empty rule'],
    [post({ access: { roles: 'admin' } }), 'Did you mean "role"?'],
    [post({ access: { role: undefined } }), '"role" is undefined'],
    [post({ access: { actions: { PATCH: 'all' } } }), 'unknown key "PATCH"'],
    [post({ access: { identFromField: 'titel' } }), 'Did you mean "title"?'],
    [post({ access: { where: { titel: 'x' } } }), 'Did you mean "title"?'],
    [post({ id: 'user' }), 'the id "user" is used twice'],
    [post({ plural: 'users' }), 'the path "users" is used twice'],
    [post({ id: 'a/b' }), 'not a name that JSON:API allows'],
    [post({ attributes: { type: 'string' } }), 'reserves the field name "type"'],
    [post({ key: { type: 'int' } }), 'unknown type "int"'],
    [post({ indexes: [{ fields: ['titel'] }] }), 'Did you mean "title"?'],
    [
      attribute('strng'),
      'Datatype "post", attribute "title": unknown type "strng". Did you mean "string"?',
    ],
    [attribute({ requierd: true }), 'Did you mean "required"?'],
    [attribute({ type: 'integer', maxLength: 1 }), '"maxLength" does not apply'],
    [attribute({ type: 'integer', default: 'one' }), 'the default is invalid'],
    [attribute({ enum: [1, 2] }), 'each value of "enum" must be a string'],
    [attribute({ enum: ['a', null] }), 'leave null out of "enum"'],
    [attribute({ type: 'decimal', minimum: '10', maximum: '9' }), '"minimum" is above "maximum"'],
    [attribute({ minLength: 2, maxLength: 1 }), '"minLength" is above "maxLength"'],
    [attribute({ format: 'emial' }), 'Did you mean "email"?'],
    [attribute({ pattern: '(' }), '"pattern" is invalid'],
    [attribute({ compute: handler, unique: true }), 'not stored'],
    [attribute({ access: { actions: { DELETE: 'all' } } }), 'attribute "title", "access"'],
    [
      relationship('usr'),
      'relationship "author": there is no datatype "usr". Did you mean "user"?',
    ],
    [relationship({ type: 'user', inverse: 'post' }), 'Did you mean "posts"?'],
    [relationship({ type: 'user', required: true, onDelete: 'clear' }), 'cannot be cleared'],
    [relationship({ type: 'user[]', required: true }), 'belongs on the to-one side'],
    [relationship({ type: 'user', query: { nam: 'title' } }), 'Did you mean "name"?'],
    [undefined, 'give an array of datatypes'],
  ])('%#: $1', (datatypes, message) => {
    expect(() => jsonapi(datatypes)).toThrow(message)
  })
})

describe('a mistake in the options throws at once', () => {
  test.each([
    [{ baseUrl: '/x' }, 'Did you mean "baseUri"?'],
    [{ baseUri: 'api.example.com' }, 'must be a URL or a path'],
    [{ store: 'blog.db' }, 'sqlite("data.db")'],
    [{ include: ['post'] }, 'Option "include": "post" matches no route. Did you mean "posts"?'],
    [{ exclude: ['users/id/post'] }, 'Did you mean "users/id/posts"?'],
    [{ prefix: '/{tenant}' }, 'plain path'],
    [{ tokenEndpoint: 'users' }, 'both have the path "/users"'],
    [{ naming: { fieldCase: 'pascal' } }, '"fieldCase" must be one of'],
    [{ limits: { pagesize: 5 } }, 'Did you mean "pageSize"?'],
    [{ limits: { pageSize: 2000 } }, 'above "maxPageSize"'],
    [{ access: null }, 'a rule is'],
    [{ hooks: { posts: {} } }, 'Did you mean "post"?'],
    [{ hooks: { post: { beforeSave: handler } } }, 'unknown key "beforeSave"'],
    [{ actions: { user: { posts: handler } } }, 'both have the path'],
    [
      {
        actions: {
          post: { go: { on: 'collection', access: { identFromField: 'title' }, handler } },
        },
      },
      'has no record',
    ],
    [{ ident: { type: 'usr' } }, 'Did you mean "user"?'],
    [{ ident: { type: 'user' }, jwtSub: 'nam' }, 'Did you mean "name"?'],
  ])('%j', (options, message) => {
    expect(() => jsonapi(post(), options)).toThrow(message)
  })
})

test('a short name that has nothing in common is not suggested', () => {
  const datatypes = post({ attributes: { pw: 'string' }, indexes: [{ fields: ['zz'] }] })
  expect(() => jsonapi(datatypes)).toThrow('"zz"')
  expect(() => jsonapi(datatypes)).not.toThrow('Did you mean')
})

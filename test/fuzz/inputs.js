import { crc32 } from 'node:zlib'
import fc from 'fast-check'

export const datatypes = [
  {
    id: 'post',
    timestamps: true,
    attributes: {
      text: { index: true },
      slug: { unique: true, format: 'email' },
      count: 'integer',
      real: 'float',
      big: 'bigint',
      price: { type: 'decimal', scale: 2 },
      flag: 'boolean',
      at: 'date',
      day: 'day',
      bytes: 'binary',
      any: 'json',
      labels: 'string[]',
      place: { attributes: { city: 'string', zip: 'integer', constructor: 'string' } },
      loud: { compute: ({ text }) => text?.toUpperCase() },
    },
    relationships: {
      author: { type: 'user', inverse: 'posts' },
      fans: 'user[]',
      about: { type: ['post', 'user'], onDelete: 'cascade' },
      mentions: { type: ['post', 'user'], many: true },
      twin: { type: 'post', inverse: 'twin' },
      similar: { type: 'post', query: { count: 'count' } },
    },
  },
  {
    id: 'user',
    key: { type: 'integer' },
    attributes: { text: 'string' },
    relationships: { posts: 'post[]' },
  },
]

const pick = (...items) => fc.constantFrom(...items)
const mostly = (usual, odd) => fc.oneof({ arbitrary: usual, weight: 8 }, odd)
const attributes = Object.keys(datatypes[0].attributes)
const relationships = [...Object.keys(datatypes[0].relationships), 'posts']

export const anyText = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.string({
    unit: pick(
      '"',
      '\\',
      '\n',
      '\u2028',
      '\u007f',
      '/',
      '%',
      '$&',
      '{id}',
      '😀',
      "'",
      ' ',
      '\u0001',
    ),
  }),
)
const hostile = pick(
  '__proto__',
  'constructor',
  'prototype',
  'toString',
  'hasOwnProperty',
  '',
  ' ',
  '\0',
  '\ud800',
  "'; DROP TABLE post; --",
  '%',
  '%ff',
  '[',
  ']',
  '.',
  ',',
  '-',
)
const word = fc.oneof(hostile, anyText)
const field = mostly(
  pick(...attributes, ...relationships, 'id', 'type', 'place.city', 'place.zip', 'createdAt'),
  word,
)
const path = mostly(
  fc
    .tuple(fc.array(pick(...relationships), { maxLength: 2 }), field)
    .map(([steps, last]) => [...steps, last].join('.')),
  field,
)
const operator = mostly(
  pick(
    'eq',
    'ne',
    'gt',
    'lte',
    'in',
    'nin',
    'contains',
    'icontains',
    'startsWith',
    'endsWith',
    'has',
    'null',
    '',
    '0',
  ),
  word,
)
const literal = mostly(
  pick(
    '1',
    '2',
    '1,2',
    '0',
    '-1',
    '1.5',
    '1e400',
    '1e-400',
    '9223372036854775808',
    '9'.repeat(600),
    'true',
    'false',
    'null',
    '2024-03-01',
    '0001-01-01T00:00:00+23:59',
    '9999-12-31T23:59:59-23:59',
    'a@b.co',
    'AP8=',
  ),
  word,
)
const json = fc.oneof(
  literal,
  fc.jsonValue({ maxDepth: 2 }),
  fc.dictionary(fc.oneof(hostile, pick('city', 'zip')), fc.jsonValue({ maxDepth: 1 }), {
    maxKeys: 2,
  }),
)
const list = (item) => fc.array(item, { minLength: 1, maxLength: 3 }).map(String)
const brackets = (family, ...keys) =>
  fc.tuple(...keys).map(
    (all) =>
      family +
      all
        .flat()
        .map((key) => `[${key}]`)
        .join(''),
  )
const groups = fc
  .array(pick(['not'], ['or', '0'], ['or', '1'], ['and', '0']), { maxLength: 2 })
  .map((all) => all.flat())
const optional = (item) => fc.array(item, { maxLength: 1 })
const includePath = mostly(
  fc.array(pick(...relationships), { minLength: 1, maxLength: 3 }).map((steps) => steps.join('.')),
  path,
)
const small = mostly(pick('1', '2', '3'), literal)

const parameter = fc.oneof(
  {
    weight: 4,
    arbitrary: fc.tuple(
      brackets('filter', groups, fc.oneof(field, path), optional(operator)),
      literal,
    ),
  },
  fc.tuple(
    pick('sort', 'sort[]'),
    list(fc.tuple(pick('', '-'), fc.oneof(field, path)).map((parts) => parts.join(''))),
  ),
  fc.tuple(pick('include', 'include[0]'), list(includePath)),
  fc.tuple(brackets('fields', mostly(pick('post', 'users'), word)), list(field)),
  fc.tuple(
    brackets(
      'page',
      optional(mostly(pick('size', 'number', 'offset', 'limit', 'total', 'after'), word)),
    ),
    small,
  ),
  fc.tuple(
    fc.oneof(word, brackets('filter', word, word, word), pick('authorId', 'filter', 'page[')),
    literal,
  ),
)
const shaped = fc
  .tuple(pick('fans', 'mentions', 'similar'), field, literal, small)
  .chain(([name, by, value, limit]) =>
    fc
      .subarray([
        [`includeFilter[${name}][${by}]`, value],
        [`includeSort[${name}]`, by],
        [`includeLimit[${name}]`, limit],
      ])
      .map((pairs) => [['include', name], ...pairs]),
  )
const encoded = (pairs) => new URLSearchParams(pairs).toString()
const raw = (pairs) => pairs.map((pair) => pair.join('=')).join('&')
const query = fc
  .tuple(
    mostly(fc.array(parameter, { minLength: 1, maxLength: 2 }), shaped),
    mostly(pick(encoded), pick(raw)),
  )
  .map(([pairs, write]) => write(pairs))

/** A cursor with a true checksum and any content, as someone who knows the format could make. */
const forged = fc
  .tuple(
    pick('text', 'count', 'real', 'big', 'price', 'flag', 'at', 'day'),
    pick('+', '-'),
    pick('page', 'page[after]', 'page[before]'),
    mostly(
      fc.tuple(pick(1, 2), fc.nat(3), mostly(pick(0), json), mostly(pick(0), json)),
      fc.array(json),
    ),
    fc.array(mostly(fc.oneof(literal, fc.double(), pick(null)), json), { maxLength: 3 }),
  )
  .map(([name, sign, key, head, position]) => {
    const bytes = Buffer.from(`    ${JSON.stringify([...head, ...position])}`)
    bytes.writeUInt32BE(crc32(bytes.subarray(4), crc32(`/post${sign}${name}+`)))
    return `/posts?sort=${sign === '-' ? '-' : ''}${name}&${key}=${bytes.toString('base64url')}`
  })

const id = mostly(pick('1', '2', '3'), fc.oneof(literal, word))
const segment = id.map((text) => encodeURIComponent(text.toWellFormed()) || 'x')
const type = mostly(pick('post', 'user'), json)
const identifier = mostly(
  fc.record({ type, id: mostly(id, json) }),
  fc.oneof(json, fc.record({ type, lid: id })),
)
const linkage = fc.oneof(identifier, fc.array(identifier, { maxLength: 3 }), pick(null))
const resource = (own) =>
  fc.record(
    {
      type: mostly(pick('post'), json),
      id: mostly(own, json),
      lid: id,
      attributes: mostly(
        fc.dictionary(mostly(pick(...attributes), word), json, { maxKeys: 2 }),
        json,
      ),
      relationships: mostly(
        fc.dictionary(
          mostly(pick(...relationships), word),
          mostly(fc.record({ data: linkage }), json),
          { maxKeys: 1 },
        ),
        json,
      ),
    },
    { requiredKeys: ['type', 'id'] },
  )
const link = pick(...relationships.slice(0, -1))
const operation = fc.oneof(
  fc.record({ op: pick('add', 'update'), data: resource(id) }),
  fc.record({
    op: mostly(pick('add', 'update', 'remove'), json),
    ref: mostly(
      fc.record({ type, id, relationship: mostly(link, json) }, { requiredKeys: ['type', 'id'] }),
      json,
    ),
    data: linkage,
  }),
  fc.record({
    op: pick('add', 'update', 'remove'),
    href: mostly(
      segment.map((each) => `/posts/${each}`),
      json,
    ),
    data: json,
  }),
)

const mangled = fc.tuple(fc.nat(), fc.nat(3), word).map(
  ([at, cut, insert]) =>
    (text) =>
      text.slice(0, at % text.length) + insert + text.slice((at % text.length) + cut),
)
const body = (document) =>
  fc
    .tuple(
      mostly(document, json),
      mostly(
        pick((text) => text),
        mangled,
      ),
    )
    .map(([value, change]) => change(JSON.stringify(value)))
const mediaType = fc
  .array(
    fc.oneof(
      pick(
        'application/vnd.api+json',
        'application/json',
        '*/*',
        ';',
        ',',
        '"',
        '=',
        ' ',
        'ext="',
        'profile=',
        ';q=0',
        ';charset=utf-8',
        'https://jsonapi.org/ext/atomic',
      ),
      word,
    ),
    { maxLength: 6 },
  )
  .map((parts) => parts.join(''))
const plainHeaders = pick({ 'content-type': 'application/vnd.api+json' })
const oddHeaders = fc.dictionary(
  pick(
    'accept',
    'content-type',
    'if-match',
    'if-none-match',
    'idempotency-key',
    'authorization',
    'content-encoding',
  ),
  mediaType,
  { maxKeys: 2 },
)
const headers = mostly(
  plainHeaders,
  fc.tuple(plainHeaders, oddHeaders).map(([plain, odd]) => ({ ...plain, ...odd })),
)

const readable = fc.oneof(
  { weight: 3, arbitrary: pick('/posts') },
  segment.map((each) => `/posts/${each}`),
  fc
    .tuple(segment, pick('', 'relationships/'), link)
    .map(([each, kind, name]) => `/posts/${each}/${kind}${name}`),
)
const request = (method, url, sent = pick(undefined)) => fc.tuple(method, url, sent, headers)

/** The arguments of a request: method, path, body and headers. */
export const requests = fc.oneof(
  {
    weight: 4,
    arbitrary: request(
      pick('GET'),
      fc.tuple(readable, query).map((parts) => parts.join('?')),
    ),
  },
  request(pick('GET'), forged),
  request(
    pick('POST'),
    pick('/posts'),
    body(fc.record({ data: resource(fc.oneof(id, pick(null))) })),
  ),
  pick('1', '2').chain((own) =>
    request(pick('PATCH'), pick(`/posts/${own}`), body(fc.record({ data: resource(pick(own)) }))),
  ),
  request(
    pick('PATCH', 'POST', 'DELETE'),
    fc.tuple(segment, link).map(([each, name]) => `/posts/${each}/relationships/${name}`),
    body(fc.record({ data: linkage })),
  ),
  request(
    pick('POST'),
    pick('/operations'),
    body(fc.record({ 'atomic:operations': fc.array(operation, { maxLength: 2 }) })),
  ),
)

import { expect } from 'vitest'
import { ids, mediaType, resource } from '../../support/index.js'
import { atomic } from '../model.js'
import { must } from '../must.js'

const cursors = 'https://jsonapi.org/profiles/ethanresnick/cursor-pagination'
const unknown = 'https://example.com/unknown'
const postAs = (http, parameters) =>
  http
    .post('/tags')
    .set('content-type', `${mediaType}; ${parameters}`)
    .send(JSON.stringify(resource('tag')))
const getAs = (http, ...ranges) =>
  http.get('/tags').accept(ranges.map((parameters) => mediaType + parameters).join(', '))

export default [
  must('response-content-type', 'sends the media type, with no charset', async ({ read }) => {
    for (const path of ['/articles', '/articles/1', '/articles/9', '/articles?a=1']) {
      await read.get(path).expect('content-type', mediaType)
    }
  }),

  must(
    '1.1:ext-applied 1.1:extension-members',
    'names the extension that it applies',
    async ({ write }) => {
      const type = `${mediaType}; ext="${atomic}"`
      const { body, headers } = await write
        .post('/operations', { 'atomic:operations': [{ op: 'add', ...resource('tag') }] })
        .set({ 'content-type': type, accept: type })
        .expect(200)
      expect(headers['content-type'].replace('; ', ';')).toBe(`${mediaType};ext="${atomic}"`)
      expect(body['atomic:results']).toHaveLength(1)
    },
  ),

  must(
    '1.1:profile-applied 1.1:uri-lists',
    'names the profile that it applies',
    async ({ read }) => {
      const { headers } = await read
        .get('/tags?page[size]=1')
        .accept(`${mediaType}; profile="${unknown} ${cursors}"`)
        .expect(200)
      expect(headers['content-type']).toContain(`profile="${cursors}`)
      expect(headers['content-type']).not.toContain(unknown)
    },
  ),

  must(
    'response-unsupported-media-type',
    'refuses other media type parameters with 415',
    async ({ read }) => {
      for (const parameters of ['charset=utf-8', 'version=1', `profile="${unknown}"; a=b`]) {
        const { body } = await postAs(read, parameters).expect(415)
        expect(body.errors[0].source.header).toMatch(/^content-type$/i)
      }
      expect(ids((await read.get('/tags')).body)).toEqual(['a', 'b', 'c'])
    },
  ),

  must(
    '1.1:unsupported-ext 1.1:uri-lists',
    'refuses an unknown extension with 415',
    async ({ read }) => {
      await postAs(read, `ext="${unknown}"`).expect(415)
      await read
        .post('/operations', { 'atomic:operations': [{ op: 'add', ...resource('tag') }] })
        .set('content-type', `${mediaType}; ext="${atomic} ${unknown}"`)
        .expect(415)
    },
  ),

  must(
    'response-not-acceptable',
    'answers 406 when every instance has other parameters',
    async ({ read }) => {
      await getAs(read, '; charset=utf-8').expect(406)
      await getAs(read, '; a=1', '; b=2').expect(406)
      await getAs(read, '; a=1', '').expect(200)
      await getAs(read, '; q=0.5').expect(200)
      await read.get('/tags').accept(`${mediaType}; a=1, */*`).expect(406)
    },
  ),

  must(
    '1.1:unacceptable-ext',
    'answers 406 when every instance has an unknown extension',
    async ({ read }) => {
      await getAs(read, `; ext="${unknown}"`).expect(406)
      await getAs(read, `; ext="${atomic} ${unknown}"`, `; ext="${unknown}"`).expect(406)
      await getAs(read, `; ext="${unknown}"`, '').expect(200)
    },
  ),

  must('1.1:unknown-profile', 'ignores profiles that it does not know', async ({ read, write }) => {
    await getAs(read, `; profile="${unknown}?a=1,b;c"`)
      .expect(200)
      .expect('content-type', mediaType)
    await postAs(write, `profile="${unknown}"`).expect(201)
  }),

  must('1.1:negotiate-by-header', 'does not negotiate by the jsonapi member', async ({ write }) => {
    const document = {
      jsonapi: { version: '1.1', ext: [unknown], profile: [unknown] },
      ...resource('tag'),
    }
    await write.post('/tags', document).expect(201).expect('content-type', mediaType)
  }),
]

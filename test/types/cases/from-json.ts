import { createApi, jsonapi, type Datatypes } from 'jsonapi-routes'
import { createClient } from 'jsonapi-routes/client'
import { serialize } from 'jsonapi-routes/document'
import { expectTypeOf } from 'vitest'
import fromJson from './wide.json' with { type: 'json' }

const { resources } = createApi(fromJson, {
  hooks: { album: { beforeCreate: ({ record }) => expectTypeOf(record.title).toBeUnknown() } },
  actions: { album: { play: ({ record }) => record?.id } },
})
expectTypeOf((await resources.list('album', { sort: ['title'] })).data[0].title).toBeUnknown()
expectTypeOf(
  (await createClient<typeof fromJson>({ baseUri: '/' }).get('album', 1)).year,
).toBeUnknown()
serialize(fromJson, 'album', [])

const withNoConst = { album: { attributes: { year: 'integer' } } }
expectTypeOf((await createApi(withNoConst).resources.create('album', {})).year).toBeUnknown()

declare const annotated: Datatypes
jsonapi(annotated, { hooks: { album: { afterCommit: ({ record }) => record.id } } })
jsonapi(JSON.parse('[]'), { hooks: { album: { afterCommit: ({ record }) => record.id } } })

declare const great: {
  dispatch(action: object): Promise<object>
  schemas: object
  services: object
}
expectTypeOf((await createApi(great).resources.list('entry')).data[0].title).toBeUnknown()

// @ts-expect-error no such hook
jsonapi(fromJson, { hooks: { album: { beforeSave() {} } } })
// @ts-expect-error not datatypes
jsonapi(7)

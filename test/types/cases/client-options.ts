import { defineDatatypes } from 'jsonapi-routes'
import { createClient } from 'jsonapi-routes/client'
import { expectTypeOf } from 'vitest'
import { datatypes } from './model.js'

const baseUri = '/api'
createClient<typeof datatypes>({ baseUri, naming: 'ember', token: async () => 'a', fetch })
const inferred = createClient({ baseUri, datatypes })
expectTypeOf((await inferred.get('user', 1)).name).toEqualTypeOf<string>()

export const keyed = defineDatatypes({
  person: { plural: 'people', attributes: { name: 'string' } },
})
const people = createClient<typeof keyed>({ baseUri, plurals: { person: 'people' } })
expectTypeOf((await people.get('person', 1)).name).toEqualTypeOf<string | null>()
createClient({ baseUri, datatypes: keyed })
// @ts-expect-error the plural cannot be guessed
createClient<typeof keyed>({ baseUri })
// @ts-expect-error the wrong plural
createClient<typeof keyed>({ baseUri, plurals: { person: 'persons' } })

type Snake = [{ id: 'user'; attributes: { first_name: 'string' } }]
type Acronym = [{ id: 'user'; attributes: { userID: 'string' } }]
type Nested = [{ id: 'user'; attributes: { home: { attributes: { zipCode: 'string' } } } }]
createClient<Snake>({ baseUri, naming: { types: 'plural', pathCase: 'kebab' } })
createClient({
  baseUri,
  naming: 'ember',
  datatypes: [{ id: 'user', attributes: { first_name: 'string' } }],
})
// @ts-expect-error `first-name` would come back as `firstName`
createClient<Snake>({ baseUri, naming: 'ember' })
// @ts-expect-error `user_id` would come back as `userId`
createClient<Acronym>({ baseUri, naming: { fieldCase: 'snake' } })
// @ts-expect-error `zip-code` would stay as it is
createClient<Nested>({ baseUri, naming: 'ember' })

const untyped = createClient({ baseUri, naming: 'ember', plurals: { person: 'people' } })
expectTypeOf((await untyped.get('anything', 1, { include: ['a.b'] })).c).toBeUnknown()

import { jsonapi } from 'jsonapi-routes'
import { expect } from 'vitest'
import { must } from '../must.js'

const reserved = [...'+,.[]!"#$%&\'()*/:;<=>?@\\^`{|}~\u007f\u0000\u001f']
const illegal = ['', '-a', 'a-', '_a', 'a_', ' a', 'a ', ...reserved.map((sign) => `a${sign}b`)]
const defining = (datatype) => () => jsonapi([{ id: 'thing', ...datatype }])

export default [
  must(
    `member-name-character member-name-allowed-characters-only member-name-globally-allowed
     member-name-reserved-characters resource-type-constraints`,
    'cannot be given a type or a field with an illegal name',
    () => {
      expect(
        defining({ attributes: { 'a-b': 'string' }, relationships: { c_d: 'thing' } }),
      ).not.toThrow()
      for (const name of illegal) {
        expect(defining({ id: name }), name).toThrow()
        expect(defining({ attributes: { [name]: 'string' } }), name).toThrow()
        expect(defining({ relationships: { [name]: 'thing' } }), name).toThrow()
      }
    },
  ),

  must('resource-fields', 'cannot be given fields that share a name, or take type or id', () => {
    const both = { attributes: { owner: 'string' }, relationships: { owner: 'thing' } }
    expect(defining(both)).toThrow('owner')
    for (const name of ['type', 'id']) {
      expect(defining({ attributes: { [name]: 'string' } })).toThrow(name)
      expect(defining({ relationships: { [name]: 'thing' } })).toThrow(name)
    }
  }),
]

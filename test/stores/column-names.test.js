import { expect, test } from 'vitest'
import { ids, resource, serve, stores } from '../support/index.js'

test.each(stores)('on %s, attributes may have the names of system columns', async (store) => {
  const values = { xmin: 1, xmax: 2, cmin: 3, cmax: 4, ctid: 5, tableoid: 6 }
  const attributes = Object.fromEntries(Object.keys(values).map((name) => [name, 'integer']))
  const http = await serve([{ id: 'area', attributes }], {}, { store })
  await http.post('/areas', resource('area', 'a', values)).expect(201)
  const { body } = await http.get('/areas?filter[xmin]=1&sort=xmax').expect(200)
  expect(ids(body)).toEqual(['a'])
  expect(body.data[0].attributes).toEqual(values)
})

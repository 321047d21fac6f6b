import { defineDatatypes } from 'jsonapi-routes'

export const datatypes = defineDatatypes([
  {
    id: 'task',
    timestamps: true,
    attributes: {
      title: { type: 'string', required: true, minLength: 3, maxLength: 80 },
      done: { type: 'boolean', required: true, default: false },
    },
    relationships: { owner: { type: 'user', inverse: 'tasks' } },
  },
  {
    id: 'user',
    attributes: { name: { type: 'string', required: true } },
    relationships: { tasks: 'task[]' },
  },
])

export const datatypes = [
  {
    id: 'account',
    attributes: { name: 'string' },
    relationships: {
      entries: { type: 'entry[]', inverse: 'account' },
      card: { type: 'card', inverse: 'holder' },
      tags: { type: 'tag[]', inverse: 'accounts' },
    },
  },
  {
    id: 'entry',
    plural: 'entries',
    attributes: { transfer: 'string', amount: 'integer' },
    relationships: { account: 'account' },
  },
  { id: 'card', relationships: { holder: 'account' } },
  { id: 'tag', relationships: { accounts: 'account[]' } },
]

export const datatypes = [
  {
    id: 'blogPost',
    attributes: {
      title: 'string',
      viewCount: 'integer',
      price: { type: 'decimal', scale: 2 },
      serial: 'bigint',
      publishedAt: 'date',
      dueOn: 'day',
      thumbnail: 'binary',
      homeAddress: { attributes: { zipCode: 'string' } },
      extra: 'json',
      secret: { writeOnly: true },
    },
    relationships: {
      mainAuthor: 'person',
      relatedPosts: 'blogPost[]',
      subject: { type: ['blogPost', 'person'] },
      audit: 'audit',
    },
  },
  {
    id: 'person',
    plural: 'people',
    attributes: { first_name: 'string' },
    relationships: { posts: 'blogPost[]', manager: 'person' },
  },
  { id: 'audit', internal: true, attributes: { note: 'string' } },
]

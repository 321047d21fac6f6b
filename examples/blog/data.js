/** Records by datatype, each after those that it refers to. */
export const data = {
  user: [
    { id: 'ada', name: 'Ada Berg', bio: 'Bakes before sunrise.' },
    { id: 'omar', name: 'Omar Haddad', bio: 'Grows more than he can eat.' },
  ],
  tag: [
    { id: 'baking', label: 'Baking' },
    { id: 'garden', label: 'Garden' },
    { id: 'basics', label: 'Basics' },
  ],
  article: [
    {
      id: '1',
      title: 'A first sourdough',
      body: 'Flour, water, salt and two days of patience.',
      publishedAt: '2024-03-01T08:00:00Z',
      views: 412,
      author: 'ada',
      tags: ['baking', 'basics'],
    },
    {
      id: '2',
      title: 'Tomatoes on a balcony',
      body: 'Take a deeper pot than seems reasonable.',
      publishedAt: '2024-04-12T16:30:00Z',
      views: 958,
      author: 'omar',
      tags: ['garden', 'basics'],
    },
    {
      id: '3',
      title: 'Rye bread that keeps',
      body: 'Wait a day before you cut it.',
      publishedAt: '2024-05-20T06:15:00Z',
      views: 87,
      author: 'ada',
      tags: ['baking'],
    },
    { id: '4', title: 'Notes on compost', author: 'omar', tags: ['garden'] },
  ],
  comment: [
    { id: '1', body: 'Does it work with spelt?', article: '1', author: 'omar' },
    { id: '2', body: 'Yes, with a little less water.', article: '1', author: 'ada' },
    { id: '3', body: 'Mine have reached the railing.', article: '2', author: 'ada' },
  ],
}

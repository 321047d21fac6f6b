import { describe, expect, test } from 'vitest'
import { ids, linkage, resource, stores } from '../support/index.js'
import { introspected } from './databases.js'

const users = `CREATE TABLE users (id SERIAL PRIMARY KEY, name TEXT);
  INSERT INTO users (name) VALUES ('Ann'), ('Bo');`
const posts = `CREATE TABLE posts (id SERIAL PRIMARY KEY, title TEXT);
  INSERT INTO posts (title) VALUES ('One'), ('Two');`

describe.each(stores)('relationships in %s', (kind) => {
  test('both ends are named after the columns and tables', async () => {
    const { links, serve } = await introspected(
      kind,
      `${users}
      CREATE TABLE categories (id SERIAL PRIMARY KEY, parent_id INT REFERENCES categories);
      CREATE TABLE articles (id SERIAL PRIMARY KEY, author TEXT,
        author_id INT REFERENCES users, id_category INT REFERENCES categories);
      CREATE TABLE messages (id SERIAL PRIMARY KEY, sender_id INT REFERENCES users,
        recipient_id INT REFERENCES users, approved_by INT REFERENCES users);
      INSERT INTO messages (sender_id, recipient_id) VALUES (1, 2)`,
    )
    expect(links).toEqual({
      article: ['authorUser: user', 'category: category'],
      category: ['parent: category', 'articles: article[]', 'children: category[]'],
      message: ['sender: user', 'recipient: user', 'approvedBy: user'],
      user: [
        'articles: article[]',
        'senderMessages: message[]',
        'recipientMessages: message[]',
        'approvedMessages: message[]',
      ],
    })
    const http = await serve()
    expect(ids((await http.get('/users/2/recipientMessages')).body)).toEqual(['1'])
    expect(ids((await http.get('/users/2/senderMessages')).body)).toEqual([])
  })

  test('a unique or shared key makes a one-to-one', async () => {
    const { links, serve } = await introspected(
      kind,
      `${users}
      CREATE TABLE passports (id SERIAL PRIMARY KEY, user_id INT UNIQUE REFERENCES users);
      CREATE TABLE profiles (id INTEGER PRIMARY KEY REFERENCES users, bio TEXT)`,
    )
    expect(links.user).toEqual(['passport: passport', 'profile: profile'])
    const http = await serve()
    const profile = resource('profile', undefined, { bio: 'Hi' }, { user: linkage('user', '2') })
    expect((await http.post('/profiles', profile).expect(201)).body.data.id).toBe('2')
    expect((await http.get('/users/2/profile')).body.data.attributes).toEqual({ bio: 'Hi' })
  })

  test('a delete does what the foreign key says', async () => {
    const { serve } = await introspected(
      kind,
      `${users}
      CREATE TABLE notes (id SERIAL PRIMARY KEY, user_id INT REFERENCES users ON DELETE CASCADE);
      CREATE TABLE files (id SERIAL PRIMARY KEY, user_id INT REFERENCES users ON DELETE SET NULL);
      CREATE TABLE bills (id SERIAL PRIMARY KEY, user_id INT REFERENCES users);
      INSERT INTO notes (user_id) VALUES (1); INSERT INTO files (user_id) VALUES (1);
      INSERT INTO bills (user_id) VALUES (2)`,
    )
    const http = await serve()
    await http.delete('/users/2').expect(409)
    await http.delete('/users/1').expect(204)
    await http.get('/notes/1').expect(404)
    expect((await http.get('/files/1')).body.data.relationships.user.data).toBeNull()
  })

  test('composite keys, referred to in another order', async () => {
    const { types, serve } = await introspected(
      kind,
      `CREATE TABLE orders (id SERIAL PRIMARY KEY);
      CREATE TABLE lines (order_id INT REFERENCES orders, code TEXT, PRIMARY KEY (order_id, code));
      CREATE TABLE refunds (id SERIAL PRIMARY KEY, line_code TEXT, order_id INT,
        FOREIGN KEY (line_code, order_id) REFERENCES lines (code, order_id));
      INSERT INTO orders DEFAULT VALUES`,
    )
    expect(types.line.key).toEqual({ column: ['order_id', 'code'], type: ['integer', 'string'] })
    const http = await serve()
    const line = resource('line', undefined, { code: 'a' }, { order: linkage('order', '1') })
    expect((await http.post('/lines', line).expect(201)).body.data.id).toBe('1_a')
    const refund = resource('refund', undefined, {}, { line: linkage('line', '1_a') })
    await http.post('/refunds', refund).expect(201)
    expect(ids((await http.get('/lines/1_a/refunds')).body)).toEqual(['1'])
  })

  test('a key to another column, or to a table that is left out, stays an attribute', async () => {
    const { types, notes } = await introspected(
      kind,
      `CREATE TABLE countries (id SERIAL PRIMARY KEY, code TEXT UNIQUE);
      CREATE TABLE jsonapi_jobs (id SERIAL PRIMARY KEY);
      CREATE TABLE cities (id SERIAL PRIMARY KEY, country TEXT REFERENCES countries (code),
        job_id INT REFERENCES jsonapi_jobs)`,
    )
    expect(Object.keys(types.city.attributes)).toEqual(['country', 'jobId'])
    expect(notes).toEqual([
      'cities.country: an attribute, not a relationship: it does not refer to the id of countries',
      'cities.job_id: an attribute, not a relationship: jsonapi_jobs is not served',
      "jsonapi_jobs: left out: names that start with jsonapi_ are this library's own",
    ])
  })

  const pair = 'user_id INT NOT NULL REFERENCES users, post_id INT NOT NULL REFERENCES posts'

  test.each([
    ['a key of both columns', `${pair}, PRIMARY KEY (user_id, post_id)`],
    ['no key', pair],
    ['an id of its own', `id SERIAL PRIMARY KEY, ${pair}, UNIQUE (post_id, user_id)`],
  ])('a join table with %s is a many-to-many', async (_, columns) => {
    const sql = `${users} ${posts} CREATE TABLE posts_users (${columns})`
    const { links, notes, serve } = await introspected(kind, sql)
    expect(links).toEqual({ post: ['users: user[]'], user: ['posts: post[]'] })
    expect(notes).toEqual([])
    const http = await serve()
    await http.post('/users/2/relationships/posts', linkage('post', ['1', '2'])).expect(204)
    expect(ids((await http.get('/posts/1/users')).body)).toEqual(['2'])
  })

  test('a join table with data of its own is a datatype', async () => {
    const key = 'PRIMARY KEY (user_id, post_id)'
    const { links, serve } = await introspected(
      kind,
      `${users} ${posts}
      CREATE TABLE ratings (${pair}, stars INT NOT NULL, ${key});
      CREATE TABLE bookmarks (${pair}, label TEXT, ${key});
      CREATE TABLE user_likes (${pair}, ${key});
      INSERT INTO bookmarks VALUES (1, 2, 'Later')`,
    )
    expect(links.user).toEqual([
      'bookmarks: bookmark[]',
      'ratings: rating[]',
      'bookmarkPosts: post[]',
      'ratingPosts: post[]',
      'likePosts: post[]',
    ])
    const http = await serve()
    expect(ids((await http.get('/users/1/bookmarkPosts')).body)).toEqual(['2'])
    await http.post('/users/1/relationships/ratingPosts', linkage('post', ['1'])).expect(403)
    await http.delete('/posts/2').expect(409)
    expect((await http.get('/bookmarks/1_2')).body.data.attributes).toEqual({ label: 'Later' })
  })

  test('a join table from a table to itself has two directions', async () => {
    const { links, serve } = await introspected(
      kind,
      `${users}
      CREATE TABLE follows (follower_id INT REFERENCES users, followee_id INT REFERENCES users);
      CREATE TABLE friendships (user_id INT REFERENCES users, friend_id INT REFERENCES users);
      INSERT INTO follows VALUES (1, 2); INSERT INTO friendships VALUES (1, 2)`,
    )
    const http = await serve()
    const found = {}
    for (const [name] of links.user.map((link) => link.split(':'))) {
      found[name] = ids((await http.get(`/users/1/${name}`)).body)
    }
    expect(found).toEqual({ followees: ['2'], followers: [], friends: ['2'], friendOf: [] })
  })
})

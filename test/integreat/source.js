const createdAt = new Date('2020-01-01T00:00:00Z')

const tables = () => ({
  entry: [
    { id: 'e1', title: 'One', section: 'news', views: 1, author: 'ann', tags: ['t1', 't2'] },
    { id: 'e2', title: 'Two', section: 'news', views: 2, author: 'bob', tags: [] },
    { id: 'e3', title: 'Three', section: 'sport', views: 3 },
  ],
  user: [
    { id: 'ann', name: 'Ann', roles: ['editor'], tokens: ['github|1'] },
    { id: 'bob', name: 'Bob', roles: [], tokens: ['github|2'] },
  ],
  tag: ['t1', 't2', 't3'].map((id) => ({ id, label: id.toUpperCase() })),
  comment: ['c1', 'c2', 'c3', 'c4'].map((id) => ({ id, text: id, on: id === 'c4' ? 'e2' : 'e1' })),
  note: [
    { id: 'n1', text: 'Of Ann', owner: 'ann' },
    { id: 'n2', text: 'Of Bob', owner: 'bob' },
  ],
  secret: [{ id: 's1' }],
})

/**
 * What stands behind Integreat: tables of flat records, where a SET replaces the record. It filters
 * on the params that it knows and ignores the rest, and pages everything but tags.
 */
export class Source {
  tables = Object.fromEntries(
    Object.entries(tables()).map(([type, rows]) => [
      type,
      rows.map((row) => ({ ...row, createdAt, updatedAt: createdAt })),
    ]),
  )
  requests = []
  /** Replaces the answer to a request by returning one. */
  intercept = () => undefined

  row(type, id) {
    return this.tables[type].find((row) => row.id === id)
  }

  answer(action, params, record) {
    this.requests.push({ action, ...params })
    const special = this.intercept(action, params, record)
    if (special) return special
    if (params.authCode) return this.redeem(params.authCode)
    if (action === 'GET') return this.get(params)
    const rows = this.tables[params.type]
    const at = rows.findIndex((row) => row.id === params.id)
    if (action === 'SET') rows[at < 0 ? rows.length : at] = record
    else if (at >= 0) rows.splice(at, 1)
    else return { status: 'notfound' }
    return { status: 'ok' }
  }

  redeem(code) {
    const id = { 'code-1': 'github|1', 'code-9': 'github|9' }[code]
    return id ? { status: 'ok', data: [{ id }] } : { status: 'error', error: 'Server returned 400' }
  }

  get(params) {
    const { type, id, pageSize, pageOffset = 0 } = params
    const known = ['section', 'author', 'on', 'tokens'].filter((name) => name in params)
    const rows = this.tables[type]
      .filter((row) => !id || [id].flat().includes(row.id))
      .filter((row) => known.every((name) => [row[name]].flat().includes(params[name])))
    if (typeof id === 'string' && rows.length === 0) return { status: 'notfound' }
    if (!pageSize || type === 'tag') return { status: 'ok', data: rows }
    const [before, after] = [pageOffset - pageSize, pageOffset + pageSize]
    const paging = {
      next: after < rows.length ? { ...params, pageOffset: after } : null,
      prev: before >= 0 ? { ...params, pageOffset: before } : null,
    }
    return { status: 'ok', data: rows.slice(pageOffset, after), paging }
  }
}

import type { Column, Pairs, Table } from './inventory.js'
import { quoteName, quoteTable, type Site } from './site.js'

/** Questions about the data, which is still where it was before the migration. */
export class Probes {
  constructor(private readonly site: Site) {}

  hasRows(table: Table): Promise<boolean> {
    return this.any(table, '')
  }

  hasValues(table: Table, column: Column): Promise<boolean> {
    return this.any(table, `WHERE ${present([column])}`)
  }

  hasLinks({ table, ours, theirs }: Pairs): Promise<boolean> {
    return this.any(table, `WHERE ${present([...ours, ...theirs])}`)
  }

  /** Whether some row has a value in none of the columns. */
  hasGaps(table: Table, columns: readonly Column[]): Promise<boolean> {
    const tests = columns.filter((each) => each.origin).map((each) => `${origins([each])} IS NULL`)
    return this.any(table, tests.length > 0 ? `WHERE ${tests.join(' AND ')}` : '')
  }

  /** Whether two rows agree on `columns`, among those with values in them and in `also`. */
  repeats(
    table: Table,
    columns: readonly Column[],
    also: readonly Column[] = [],
  ): Promise<boolean> {
    const rows = `WHERE ${present([...columns, ...also])}`
    return this.any(table, `${rows} GROUP BY ${origins(columns)} HAVING count(*) > 1`)
  }

  async differ(left: Pairs, right: Pairs): Promise<boolean> {
    const [a, b] = [left, right].map(({ table, ours, theirs }) => {
      const columns = [...ours, ...theirs]
      return `SELECT ${origins(columns)} FROM ${this.name(table)} WHERE ${present(columns)}`
    })
    return (await this.finds(`${a} EXCEPT ${b}`)) || this.finds(`${b} EXCEPT ${a}`)
  }

  private async any(table: Table, clauses: string): Promise<boolean> {
    return Boolean(table.origin) && this.finds(`SELECT 1 FROM ${this.name(table)} ${clauses}`)
  }

  private async finds(select: string): Promise<boolean> {
    return (await this.site.query(`${select} LIMIT 1`)).length > 0
  }

  private name({ origin, schema }: Table): string {
    return quoteTable(this.site, { name: origin!, schema })
  }
}

function origins(columns: readonly Column[]): string {
  return columns.map((column) => quoteName(column.origin!)).join(', ')
}

function present(columns: readonly Column[]): string {
  return columns.map((column) => `${origins([column])} IS NOT NULL`).join(' AND ')
}

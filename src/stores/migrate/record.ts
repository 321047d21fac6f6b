import { restore, save, type Inventory, type Saved } from './inventory.js'
import { MigrationError, quoteTable, textType, type Site } from './site.js'

const format = 1
const recordTable = { name: 'jsonapi_schema' }

export interface Recorded {
  readonly exists: boolean
  readonly inventory: Inventory
}

/** Reads what earlier migrations made. */
export async function readRecord(site: Site): Promise<Recorded> {
  const [found] = await site.describe([{ ...recordTable, schema: site.home }])
  const table = quoteTable(site, recordTable)
  const [version] = found ? await site.query(`SELECT "format" FROM ${table}`) : []
  if (!version) return { exists: Boolean(found), inventory: { tables: [], links: [] } }
  if (Number(version[0]) > format) {
    throw new MigrationError(
      `The database has format version ${version[0]}, and this release of jsonapi-routes reads version ${format}. Upgrade jsonapi-routes.`,
    )
  }
  const [row] = await site.query(`SELECT "inventory" FROM ${table}`)
  const saved = JSON.parse(row![0] as string) as Saved
  const names = saved.tables.map(({ name, schema }) => ({ name, schema: schema ?? site.home }))
  return { exists: true, inventory: restore(saved, await site.describe(names)) }
}

/** The statements that record `inventory`. */
export function writeRecord(site: Site, { exists, inventory }: Recorded): string[] {
  const table = quoteTable(site, recordTable)
  const text = site.flavor.literal(textType, JSON.stringify(save(inventory)))
  const columns = '"id" integer PRIMARY KEY, "format" integer NOT NULL, "inventory" text NOT NULL'
  const update = 'ON CONFLICT ("id") DO UPDATE SET "inventory" = excluded."inventory"'
  return [
    ...(exists ? [] : [`CREATE TABLE ${table} (${columns})`]),
    `INSERT INTO ${table} VALUES (1, ${format}, ${text}) ${update}`,
  ]
}

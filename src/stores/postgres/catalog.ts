import type { Inspector, TableInfo, TableName } from '../sql/catalog.js'
import type { ColumnInfo, Connection } from '../sql/connection.js'
import { blameKey, type Blame } from './faults.js'

const once = (sql: string): { sql: string; unprepared: true } => ({ sql, unprepared: true })

// Names are looked up in the catalog's tables, since `to_regclass` can miss what another
// transaction has just made.
const tablesNamed = once(`
  SELECT DISTINCT ON (given.place) given.place, c.oid, n.nspname
  FROM unnest($1::text[], $2::text[]) WITH ORDINALITY AS given (space, name, place)
  JOIN pg_class c ON c.relname = given.name::name AND c.relkind IN ('r', 'p', 'v', 'm', 'f')
  JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE n.nspname = given.space OR given.space IS NULL AND n.nspname = ANY(current_schemas(false))
  ORDER BY given.place, array_position(current_schemas(false), n.nspname)`)

// Each step takes a domain to its base type, or an array to its item's type.
const columnsOf = once(`
  WITH RECURSIVE typed AS (
    SELECT attrelid, attnum, atttypid AS type, atttypmod AS modifier, attnotnull AS strict,
      atthasdef OR attidentity <> '' AS filled, false AS list, NULL::name AS domain, 0 AS depth
    FROM pg_attribute WHERE attrelid = ANY($1::oid[]) AND attnum > 0 AND NOT attisdropped
    UNION ALL
    SELECT attrelid, attnum, CASE WHEN t.typtype = 'd' THEN t.typbasetype ELSE t.typelem END,
      greatest(modifier, t.typtypmod), strict OR (t.typnotnull AND NOT list),
      filled OR (t.typdefault IS NOT NULL AND NOT list), list OR t.typtype <> 'd',
      coalesce(domain, CASE WHEN t.typtype = 'd' THEN t.typname END), depth + 1
    FROM typed JOIN pg_type t ON t.oid = type WHERE t.typtype = 'd' OR t.typcategory = 'A' AND t.typelem <> 0
  )
  SELECT DISTINCT ON (attrelid, attnum) attrelid, attname,
    CASE WHEN t.typtype = 'e' THEN 'enum' ELSE t.typname END,
    format('%I.%I', n.nspname, t.typname), list, strict, filled, modifier, domain,
    CASE WHEN filled THEN pg_get_serial_sequence(attrelid::regclass::text, attname) END
  FROM typed JOIN pg_attribute USING (attrelid, attnum)
  JOIN pg_type t ON t.oid = type JOIN pg_namespace n ON n.oid = t.typnamespace
  ORDER BY attrelid, attnum, depth DESC`)

// An index on an expression has its columns only among the things that it depends on.
const rulesOf = once(`
  SELECT owner, name, is_index, (SELECT json_agg(attname) FROM pg_attribute WHERE attrelid = owner AND attnum = ANY(numbers))
  FROM (
    SELECT conrelid, conname, false, conkey::int[] FROM pg_constraint WHERE conrelid = ANY($1::oid[]) AND contype IN ('c', 'f')
    UNION ALL
    SELECT indrelid, relname, true, (indkey::int2[])[0:indnkeyatts - 1]::int[] || CASE WHEN indexprs IS NOT NULL THEN
      ARRAY(SELECT refobjsubid FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = indexrelid AND refobjid = indrelid) END
    FROM pg_index JOIN pg_class c ON c.oid = indexrelid WHERE indrelid = ANY($1::oid[])
  ) AS rules (owner, name, is_index, numbers)`)

const tablesIn = once(`
  SELECT relname FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE relkind IN ('r', 'p', 'v', 'm', 'f')
    AND (nspname = $1 OR $1 IS NULL AND nspname = ANY(current_schemas(false))) ORDER BY 1`)

type Text = (string | null)[]

interface Found extends TableInfo {
  readonly name: string
  readonly columns: Map<string, ColumnInfo>
  readonly columnNames: string[]
  readonly indexes: string[]
}

/** Also notes in `blame` which columns each of the tables' constraints is about. */
export async function describe(
  connection: Connection,
  tables: readonly TableName[],
  blame: Blame = new Map(),
): Promise<(TableInfo | undefined)[]> {
  if (tables.length === 0) return []
  const names = [tables.map(({ schema }) => schema ?? null), tables.map(({ name }) => name)]
  const described: (Found | undefined)[] = tables.map(() => undefined)
  const byOid = new Map<string, Found>()
  for (const [place, oid, schema] of (await connection.query(tablesNamed, names)) as string[][]) {
    const at = Number(place) - 1
    if (!byOid.has(oid!)) byOid.set(oid!, emptyTable(tables[at]!.name, schema!))
    described[at] = byOid.get(oid!)
  }
  if (byOid.size === 0) return described
  const oids = [[...byOid.keys()]]
  for (const [oid, ...column] of (await connection.query(columnsOf, oids)) as Text[]) {
    addColumn(byOid.get(oid!)!, column, blame)
  }
  for (const [oid, name, isIndex, columns] of (await connection.query(rulesOf, oids)) as Text[]) {
    const table = byOid.get(oid!)!
    if (isIndex === 't') table.indexes.push(name!)
    blame.set(blameKey(table.name, name!), JSON.parse(columns ?? '[]') as string[])
  }
  return described
}

function emptyTable(name: string, schema: string): Found {
  const columns = new Map<string, ColumnInfo>()
  return {
    name,
    schema,
    columns,
    columnNames: [],
    indexes: [],
    column: (each) => columns.get(each),
  }
}

function addColumn(table: Found, row: Text, blame: Blame): void {
  const [name, type, castTo, list, strict, filled, modifier, domain, sequence] = row
  table.columnNames.push(name!)
  table.columns.set(name!, {
    type: type!,
    castTo: castTo!,
    array: list === 't',
    nullable: strict !== 't',
    hasDefault: filled === 't',
    modifier: Number(modifier),
    sequence: sequence ?? undefined,
  })
  const key = domain && blameKey(undefined, domain)
  if (key) blame.set(key, [...new Set([...(blame.get(key) ?? []), name!])])
}

/** `schema` is the store's own option, and `home` is where managed tables go. */
export function postgresInspector(
  connection: Connection,
  { schema, home }: { schema?: string; home: string },
  blame: Blame,
): Inspector {
  return {
    describe: (tables) =>
      describe(
        connection,
        tables.map((each) => ({ ...each, schema: each.schema ?? (each.managed ? home : schema) })),
        blame,
      ),
    neighbours: async (table) =>
      (await connection.query(tablesIn, [table.schema ?? schema ?? null])).flat() as string[],
  }
}

const settings = once(`
  SELECT current_schema(), (
    SELECT collname FROM pg_collation
    WHERE collname IN ('und-x-icu', 'pg_unicode_fast', 'pg_c_utf8', 'C.utf8', 'en_US.utf8')
      AND collencoding IN (-1, pg_char_to_encoding(getdatabaseencoding()))
      AND getdatabaseencoding() <> 'SQL_ASCII'
    ORDER BY array_position('{pg_unicode_fast, und-x-icu, pg_c_utf8}', collname) LIMIT 1)`)

export async function readSettings(
  connection: Connection,
): Promise<{ home: string; foldCollation?: string }> {
  const [[home, collation]] = (await connection.query(settings, [])) as [Text]
  return { home: home ?? 'public', foldCollation: collation ?? undefined }
}

/** The names, in order, of the columns of `table` that have these `numbers`. */
const namesOf = (table: string, numbers: string): string => `(
  SELECT coalesce(json_agg(attname ORDER BY place), '[]')
  FROM unnest(${numbers}) WITH ORDINALITY AS part (number, place)
  JOIN pg_attribute ON attrelid = ${table} AND attnum = number)`

// Partitions are served through their parent, and an extension's tables are its own business.
const isUsersTable = `c.relkind IN ('r', 'p', 'v', 'm', 'f') AND NOT c.relispartition
  AND n.nspname !~ '^pg_' AND n.nspname <> 'information_schema'
  AND NOT EXISTS (SELECT FROM pg_depend
    WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype = 'e')`

export interface SchemaRow {
  name: string
  searched: boolean
  current: boolean | null
  tables: number
}

export const schemasQuery = `
  SELECT n.nspname AS name, n.nspname = ANY (current_schemas(false)) AS searched,
    n.nspname = current_schema() AS current, count(c.oid)::int AS tables
  FROM pg_namespace n LEFT JOIN pg_class c ON c.relnamespace = n.oid AND ${isUsersTable}
  WHERE n.nspname !~ '^pg_' AND n.nspname <> 'information_schema'
  GROUP BY n.nspname ORDER BY n.nspname`

export interface ColumnRow {
  name: string
  /** With domains resolved; the item's for an array. */
  type: string
  modifier: number
  dimensions: number
  labels: string[] | null
  checks: string[] | null
  notNull: boolean
  default: string | null
  identity: '' | 'a' | 'd'
  computed: boolean
  readable: boolean
  description: string | null
}

// Each step leads from a domain to its base type, or from an array to its item.
const columns = `
  SELECT json_agg(json_build_object(
    'name', a.attname, 'type', base.typname, 'modifier', base.modifier,
    'dimensions', CASE WHEN base.list THEN greatest(a.attndims, 1) ELSE 0 END,
    'labels', (SELECT json_agg(enumlabel ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid = base.oid),
    'checks', (SELECT json_agg(pg_get_constraintdef(oid)) FROM pg_constraint WHERE contype = 'c'
      AND (conrelid = c.oid AND conkey = ARRAY[a.attnum] OR contypid = a.atttypid)),
    'notNull', a.attnotnull OR own.typnotnull,
    'default', coalesce(pg_get_expr(d.adbin, d.adrelid), own.typdefault),
    'identity', a.attidentity, 'computed', a.attgenerated <> '',
    'readable', has_column_privilege(c.oid, a.attnum, 'SELECT'),
    'description', col_description(c.oid, a.attnum)) ORDER BY a.attnum)
  FROM pg_attribute a
  JOIN pg_type own ON own.oid = a.atttypid
  LEFT JOIN pg_attrdef d ON d.adrelid = c.oid AND d.adnum = a.attnum
  CROSS JOIN LATERAL (
    WITH RECURSIVE step (oid, modifier, list, depth) AS (
      SELECT a.atttypid, a.atttypmod, false, 0
      UNION ALL
      SELECT CASE WHEN t.typtype = 'd' THEN t.typbasetype ELSE t.typelem END,
        greatest(step.modifier, t.typtypmod), step.list OR t.typtype <> 'd', step.depth + 1
      FROM step JOIN pg_type t ON t.oid = step.oid
      WHERE t.typtype = 'd' OR t.typcategory = 'A' AND t.typelem <> 0)
    SELECT step.*, typname FROM step JOIN pg_type USING (oid) ORDER BY depth DESC LIMIT 1) base
  WHERE a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped`

const uniques = `
  SELECT json_agg(json_build_object('primary', indisprimary,
    'columns', ${namesOf('c.oid', '(indkey::int2[])[0:indnkeyatts - 1]')}) ORDER BY indexrelid)
  FROM pg_index
  WHERE indrelid = c.oid AND indisunique AND indisvalid AND indpred IS NULL AND indexprs IS NULL`

const foreignKeys = `
  SELECT json_agg(json_build_object('schema', tn.nspname, 'name', t.relname, 'action', k.confdeltype,
    'columns', ${namesOf('k.conrelid', 'k.conkey')},
    'targetColumns', ${namesOf('k.confrelid', 'k.confkey')}) ORDER BY k.conkey, k.conname)
  FROM pg_constraint k
  JOIN pg_class t ON t.oid = k.confrelid JOIN pg_namespace tn ON tn.oid = t.relnamespace
  WHERE k.conrelid = c.oid AND k.contype = 'f' AND k.conparentid = 0`

export interface TableRow {
  schema: string
  name: string
  view: boolean
  populated: boolean
  readable: boolean
  writable: boolean
  description: string | null
  columns: ColumnRow[] | null
  uniques: { primary: boolean; columns: string[] }[] | null
  foreignKeys:
    | { schema: string; name: string; action: string; columns: string[]; targetColumns: string[] }[]
    | null
}

/** Takes the names of the schemas. */
export const tablesQuery = `
  SELECT n.nspname AS schema, c.relname AS name, c.relkind IN ('v', 'm', 'f') AS view,
    c.relispopulated AS populated,
    has_schema_privilege(n.oid, 'USAGE') AND has_any_column_privilege(c.oid, 'SELECT') AS readable,
    has_any_column_privilege(c.oid, 'INSERT, UPDATE') OR has_table_privilege(c.oid, 'DELETE') AS writable,
    obj_description(c.oid, 'pg_class') AS description,
    (${columns}) AS columns, (${uniques}) AS uniques, (${foreignKeys}) AS "foreignKeys"
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE n.nspname = ANY ($1::text[]) AND ${isUsersTable}
  ORDER BY array_position($1::text[], n.nspname::text), c.relname`

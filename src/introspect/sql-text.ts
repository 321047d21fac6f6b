// Both databases give defaults and CHECK constraints only as SQL. The two forms that say something
// exact about a column are recognised here; whatever else there is, the database itself enforces.

const token =
  /--.*|\/\*[^]*?\*\/|'(?:[^']|'')*'|"(?:[^"]|"")*"|`(?:[^`]|``)*`|-?\d+(?:\.\d+)?(?![\w.])|[\w$\u0080-\uffff]+|\S/g
const tokenOrBracketed = new RegExp(`\\[[^\\]]*\\]|${token.source}`, 'g')

function tokensOf(sql: string, pattern: RegExp): string[] {
  return (sql.match(pattern) ?? []).filter((each) => !/^(--|\/\*)/.test(each))
}

function unquote(text: string): string {
  const quote = text[0]!
  if (quote === '[') return text.slice(1, -1)
  return '\'"`'.includes(quote) ? text.slice(1, -1).replaceAll(quote + quote, quote) : text
}

const isConstant = (text: string): boolean => /^('|-?[\d.]+$|(true|false)$)/i.test(text)

/** Without the casts that PostgreSQL adds, such as `::character varying(20)[]`. */
function withoutCasts(sql: string): string {
  const cast = /::(?:"[^"]*"|[a-z_][\w.]*| varying| precision)+(?:\([\d,]+\))?(?:\[\])?/
  const quotedOrCast = new RegExp(`('(?:[^']|'')*'|"(?:[^"]|"")*")|${cast.source}`, 'g')
  return sql.replace(quotedOrCast, '$1')
}

/** The text of a default that is one constant, such as `'draft'::text` or `(0)`. */
export function constantOf(sql: string | null): string | undefined {
  const tokens = tokensOf(withoutCasts(sql ?? ''), token).filter((each) => !/^[()]$/.test(each))
  return tokens.length === 1 && isConstant(tokens[0]!) ? unquote(tokens[0]!) : undefined
}

/** The constants of `a, b, c`, if that is all that there is. */
function listOf(tokens: readonly string[]): string[] | undefined {
  const fits = tokens.every((each, at) => (at % 2 ? each === ',' : isConstant(each)))
  return fits && tokens.length > 0 ? tokens.filter(isConstant).map(unquote) : undefined
}

/** From a CREATE TABLE, the lists in `CHECK (column IN (…))`, by column name in lower case. */
export function sqliteChoices(sql: string): Map<string, string[]> {
  const tokens = tokensOf(sql, tokenOrBracketed)
  const choices = new Map<string, string[]>()
  tokens.forEach((each, at) => {
    if (each.toUpperCase() !== 'CHECK') return
    const [open, column = '', operator = '', openList] = tokens.slice(at + 1, at + 5)
    const end = tokens.indexOf(')', at)
    if (`${open}${operator.toUpperCase()}${openList}${tokens[end + 1]}` !== '(IN()') return
    const list = listOf(tokens.slice(at + 5, end))
    if (list) choices.set(unquote(column).toLowerCase(), list)
  })
  return choices
}

/** The list of a `CHECK (column IN (…))`, which PostgreSQL gives as `column = ANY (ARRAY[…])`. */
export function postgresChoices(check: string): string[] | undefined {
  const tokens = tokensOf(withoutCasts(check), token).filter((each) => !/^[()]$/.test(each))
  const isList = tokens.slice(2, 6).join(' ') === '= ANY ARRAY [' && tokens.at(-1) === ']'
  return isList ? listOf(tokens.slice(6, -1)) : undefined
}

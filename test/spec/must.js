/**
 * A check for the normative statements with these space-separated ids. `run` gets `read`, a client
 * for a server that no check changes, `write`, one for a server that any may, and the `pair`.
 */
export const must = (statements, title, run) => ({
  statements: statements.split(/\s+/),
  title,
  run,
})

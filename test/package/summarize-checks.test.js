import { spawnSync } from 'node:child_process'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { afterAll, expect, test } from 'vitest'

const script = fileURLToPath(new URL('../../scripts/summarize-checks.js', import.meta.url))
const folder = mkdtempSync(join(tmpdir(), 'jsonapi-summary-'))
afterAll(() => rmSync(folder, { recursive: true }))

const file = (status, ...tests) => ({
  name: 'a.test.js',
  status,
  assertionResults: tests.map((status) => ({ status, fullName: 'a test' })),
})
const good = file('passed', 'passed', 'passed')

test.each([
  ['all is well', [good, file('passed', 'skipped')], [], '2 passed, 0 failed', 0],
  ['a test fails', [good, file('failed', 'passed', 'failed')], ['tests'], '3 passed, 1 failed', 1],
  ['a file cannot load', [good, file('failed')], ['tests'], '2 passed, 1 failed', 1],
  ['only the exit code tells', [good], ['tests'], '2 passed, 1 failed', 1],
  ['other steps fail', [good], ['lint', 'types'], '2 passed, 2 failed', 1],
  ['there are no results', undefined, [], '0 passed, 1 failed', 1],
])('the last line of CI when %s', (name, testResults, steps, line, code) => {
  const results = join(folder, `${name}.json`)
  if (testResults) writeFileSync(results, JSON.stringify({ testResults }))
  const { stdout, status } = spawnSync(process.execPath, [script, results, ...steps])
  expect([String(stdout).trim().split('\n').at(-1), status]).toEqual([line, code])
})

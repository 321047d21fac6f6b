// Usage: node scripts/summarize-checks.js VITEST_JSON [FAILED_STEP...]
// Lists what failed or was skipped, ends with "N passed, N failed", and exits with 1 on a failure.
import { readFileSync } from 'node:fs'

const [resultsFile, ...failedSteps] = process.argv.slice(2)

function readTestFiles() {
  try {
    return JSON.parse(readFileSync(resultsFile, 'utf8')).testResults
  } catch {
    return []
  }
}

function failuresIn({ name, status, assertionResults }) {
  const failed = assertionResults.filter((test) => test.status === 'failed')
  // A file that cannot load, or whose set-up throws, fails without any failed test.
  if (status === 'failed' && failed.length === 0) return [name]
  return failed.map((test) => `${name}: ${test.fullName}`)
}

const files = readTestFiles()
const tests = files.flatMap((file) => file.assertionResults)
const passed = tests.filter((test) => test.status === 'passed').length
const skipped = tests.filter((test) => !['passed', 'failed'].includes(test.status)).length

const failures = files.flatMap(failuresIn)
if (passed === 0 && failures.length === 0) failures.push('no test ran')
// The test step counts only when nothing above explains it, as after an unhandled rejection.
const steps = failedSteps.filter((step) => step !== 'tests' || failures.length === 0)
failures.push(...steps.map((step) => `step "${step}"`))

for (const failure of failures) console.log(`FAILED ${failure}`)
if (skipped > 0) console.log(`${skipped} skipped`)
console.log(`${passed} passed, ${failures.length} failed`)
process.exitCode = failures.length > 0 ? 1 : 0

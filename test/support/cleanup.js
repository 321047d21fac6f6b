import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { onTestFinished, TestRunner } from 'vitest'

const untilFileEnds = []

export async function releaseFile() {
  const failures = []
  for (const release of untilFileEnds.splice(0).reverse()) {
    try {
      await release()
    } catch (error) {
      failures.push(error)
    }
  }
  if (failures.length > 0) throw failures[0]
}

/** Runs `release` when the current test ends, or outside a test when the file does. Last in, first out. */
export function cleanup(release) {
  if (TestRunner.getCurrentTest()) onTestFinished(() => release())
  else untilFileEnds.push(release)
}

export function tempDir() {
  const path = mkdtempSync(join(tmpdir(), 'jsonapi-routes-'))
  cleanup(() => rmSync(path, { recursive: true, force: true }))
  return path
}

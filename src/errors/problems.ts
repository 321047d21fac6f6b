import { ApiError, type ErrorObject } from './api-error.js'
import type { ErrorCode } from './codes.js'
import { problem } from './refusal.js'

// A body can hold a million faults; listing them all would cost more than the request did.
const maxProblems = 200

/** Collects what is wrong with a document, so that the caller hears of it all at once. */
export class Problems {
  readonly found: ErrorObject[] = []

  add(code: ErrorCode, detail: string, pointer: string): void {
    if (this.found.length === maxProblems) {
      const notice = `There are more than ${maxProblems} errors; only the first are listed.`
      throw new ApiError([...this.found, problem(code, notice, { pointer })])
    }
    this.found.push(problem(code, detail, { pointer }))
  }

  throwIfAny(): void {
    if (this.found.length > 0) throw new ApiError(this.found)
  }
}

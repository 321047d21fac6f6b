import { ApiError } from './api-error.js'

/** Extends a JSON Pointer (RFC 6901) by one step. */
export function pointerTo(parent: string, key: string | number): string {
  return `${parent}/${String(key).replaceAll('~', '~0').replaceAll('/', '~1')}`
}

/**
 * Moves an error's pointers, for when the data that it speaks of sat elsewhere in the request.
 * `move` also gets the errors that have no source, as `undefined`. Other faults pass untouched.
 */
export function repoint(
  fault: unknown,
  move: (pointer: string | undefined) => string | undefined,
): unknown {
  if (!(fault instanceof ApiError)) return fault
  const errors = fault.errors.map((error) => {
    if (error.source && error.source.pointer === undefined) return error
    const pointer = move(error.source?.pointer)
    return pointer === undefined ? error : { ...error, source: { pointer } }
  })
  return new ApiError(errors, { headers: fault.headers, cause: fault.cause })
}

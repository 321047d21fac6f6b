import type { Params } from './instance.js'

/** A page of the source, and how many of its items are already served. */
export interface Place {
  readonly params: Params
  readonly skip: number
}

export interface Page<T> {
  readonly items: T[]
  readonly next?: Place
  readonly prev?: Place
}

/** A source that does not page gives everything, so its answer is paged once more here. */
export function pageOf<T>(
  all: readonly T[],
  { params, skip }: Place,
  size: number,
  source: { next?: Params; prev?: Params } = {},
): Page<T> {
  const start = (other?: Params): Place | undefined => other && { params: other, skip: 0 }
  return {
    items: all.slice(skip, skip + size),
    next: all.length > skip + size ? { params, skip: skip + size } : start(source.next),
    prev: skip > 0 ? { params, skip: Math.max(0, skip - size) } : start(source.prev),
  }
}

/** A source may settle on smaller pages than it was asked for, and its offsets count on that. */
export function withSize(params: Params, size: number): Params {
  const own = Number(params.pageSize)
  return { ...params, pageSize: Number.isInteger(own) && own > 0 && own < size ? own : size }
}

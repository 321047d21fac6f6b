import { distance } from 'fastest-levenshtein'

/** ` Did you mean "x"?` for the nearest candidate, or nothing when none is near. */
export function didYouMean(given: string, candidates: Iterable<string>): string {
  if (given.length > 64) return ''
  let nearest: string | undefined
  let least = Math.max(2, Math.floor(given.length / 2)) + 1
  for (const candidate of candidates) {
    const steps = distance(given.toLowerCase(), candidate.toLowerCase())
    const alike = steps < Math.max(given.length, candidate.length)
    if (alike && steps < least) [nearest, least] = [candidate, steps]
  }
  return nearest === undefined ? '' : ` Did you mean "${nearest}"?`
}

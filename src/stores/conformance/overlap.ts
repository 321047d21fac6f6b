import { setTimeout as pause } from 'node:timers/promises'

/**
 * Gives another call the chance to run while the caller's own work is open. A store may make that
 * call wait instead, so this returns after a moment either way. A sound store passes at any speed.
 */
export async function giveWayTo(other: Promise<unknown>): Promise<void> {
  await Promise.race([Promise.allSettled([other]), pause(50)])
}

/** A promise and the function that fulfils it, to start other work from outside a transaction. */
export function signal(): { reached: Promise<void>; give: () => void } {
  let give!: () => void
  const reached = new Promise<void>((resolve) => (give = resolve))
  return { reached, give }
}

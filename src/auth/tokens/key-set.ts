import { setTimeout as sleep } from 'node:timers/promises'
import { createRemoteJWKSet, errors, type CryptoKey, type JWSHeaderParameters } from 'jose'
import { unavailable } from '../../errors/refusal.js'

const keepMs = 10 * 60_000
const gapMs = 1000

/** A provider's published keys. */
export class KeySet {
  private readonly remote: ReturnType<typeof createRemoteJWKSet>
  private loads = 0
  private loadedAt = -Infinity
  private attemptedAt = -Infinity
  private loading?: Promise<void>

  constructor(url: URL) {
    // jose would refuse a new key during its cool-down, so all loading is paced here instead.
    this.remote = createRemoteJWKSet(url, { cacheMaxAge: Infinity, cooldownDuration: Infinity })
  }

  /** Changes with every load. There is none while the keys are missing or too old to trust. */
  get version(): number | undefined {
    return Date.now() - this.loadedAt < keepMs ? this.loads : undefined
  }

  /** Callers share one request, and made-up key ids cause at most one request a second. */
  load(): Promise<void> {
    return (this.loading ??= this.fetchKeys().finally(() => (this.loading = undefined)))
  }

  /** The loaded keys that a token with this header may be signed with. */
  async matching(header: JWSHeaderParameters): Promise<CryptoKey[]> {
    try {
      return [await this.remote(header)]
    } catch (error) {
      if (error instanceof errors.JWKSNoMatchingKey) return []
      if (!(error instanceof errors.JWKSMultipleMatchingKeys))
        throw unavailable('The key set that tokens are checked against holds a broken key.', error)
      const keys: CryptoKey[] = []
      for await (const key of error) keys.push(key)
      return keys
    }
  }

  private async fetchKeys(): Promise<void> {
    const wait = Math.min(gapMs, this.attemptedAt + gapMs - Date.now())
    if (wait > 0) await sleep(wait)
    this.attemptedAt = Date.now()
    try {
      await this.remote.reload()
    } catch (error) {
      throw unavailable('The key set that tokens are checked against cannot be reached.', error)
    }
    this.loadedAt = Date.now()
    this.loads++
  }
}

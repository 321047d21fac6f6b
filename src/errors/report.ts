import type { Options } from '../options/options.js'

type Report = (fault: unknown, request?: { method?: string; path?: string }) => void

/** Tells `onError` of a fault. A query string or a header may hold a secret, so it gets neither. */
export function reporter(onError: Options['onError']): Report {
  return (fault, request) => {
    const context = { method: request?.method, path: request?.path?.split?.('?')[0] }
    const tell = async (): Promise<unknown> =>
      onError ? onError(fault, context) : console.error(fault)
    tell().catch((broken: unknown) => console.error(fault, broken))
  }
}

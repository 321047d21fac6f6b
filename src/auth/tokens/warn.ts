/** For a setting that works but is unsafe. */
export function warn(message: string): void {
  process.emitWarning(message, { code: 'JSONAPI_ROUTES_AUTH' })
}

import { jsonText } from './json-text.js'

/** The members of a document, each as JSON text; `links` is without its braces. */
export interface DocumentParts {
  readonly data?: string
  readonly included?: string
  readonly links?: string
  readonly meta?: object
}

export function documentText({ data, included, links, meta }: DocumentParts): string {
  let text = '{"jsonapi":{"version":"1.1"}'
  if (links) text += `,"links":{${links}}`
  if (meta) text += `,"meta":${jsonText(meta)}`
  if (data) text += `,"data":${data}`
  if (included) text += `,"included":${included}`
  return `${text}}`
}

import { createHash } from 'node:crypto'
import { readFile } from 'node:fs/promises'
import { createRequire } from 'node:module'

export interface Asset {
  readonly bytes: Buffer
  /** Changes whenever the bytes do. */
  readonly version: string
}

let script: Promise<Asset> | undefined

/** RapiDoc's bundle from the installed package, read when the page is first asked for. */
export function viewerScript(): Promise<Asset> {
  script ??= readScript().catch((error: unknown) => {
    script = undefined
    throw error
  })
  return script
}

async function readScript(): Promise<Asset> {
  const bytes = await readFile(createRequire(import.meta.url).resolve('rapidoc'))
  return { bytes, version: createHash('sha256').update(bytes).digest('hex').slice(0, 16) }
}

export const viewerStyle = `
html, body { height: 100%; margin: 0 }
rapi-doc::part(textarea-param) { height: 2.5em !important; min-height: 2.5em }
`

const settings = {
  'render-style': 'focused',
  'color-scheme': 'system',
  'show-header': 'false',
  'show-method-in-nav-bar': 'as-colored-text',
  'sort-endpoints-by': 'none',
  'allow-spec-url-load': 'false',
  'allow-spec-file-load': 'false',
  'allow-spec-file-download': 'true',
  'allow-server-selection': 'false',
  'schema-expand-level': '3',
}

export interface PageParts {
  title: string
  scriptUrl: string
  documentUrl: string
}

export function viewerPage({ title, scriptUrl, documentUrl }: PageParts): string {
  const attributes = Object.entries({ 'spec-url': documentUrl, ...settings })
    .map(([name, value]) => `${name}="${escapeHtml(value)}"`)
    .join(' ')
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeHtml(title)}</title>
<link rel="icon" href="data:,">
<style>${viewerStyle}</style>
<script type="module" src="${escapeHtml(scriptUrl)}"></script>
</head>
<body>
<noscript>This page needs JavaScript. <a href="${escapeHtml(documentUrl)}">The OpenAPI document</a> does not.</noscript>
<rapi-doc ${attributes}></rapi-doc>
</body>
</html>
`
}

function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`)
}

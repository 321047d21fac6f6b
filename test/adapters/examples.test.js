import { spawn } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { cleanup, clientFor, linkage, resource } from '../support/index.js'

const root = new URL('../..', import.meta.url)
const { scripts } = JSON.parse(readFileSync(new URL('package.json', root), 'utf8'))

/** Runs what the script runs after its build, which the suite has done already. */
async function printedUrls(script) {
  const [, file] = /^npm run build && node (\S+)$/.exec(scripts[script])
  const child = spawn(process.execPath, [file], {
    cwd: root,
    env: { ...process.env, PORT: '0' },
    stdio: ['ignore', 'pipe', 'inherit'],
  })
  cleanup(() => child.kill())

  let output = ''
  for await (const chunk of child.stdout.iterator({ destroyOnReturn: false })) {
    output += chunk
    if (output.includes('Ctrl+C')) return output.match(/http:\S+/g)
  }
  throw new Error(`The example ended early: ${output}`)
}

test.each(['example', 'example:hapi'])(
  'npm run %s serves the URLs that it prints',
  async (script) => {
    const urls = await printedUrls(script)
    const { origin, hostname, port } = new URL(urls[0])
    expect(hostname).toBe('127.0.0.1')
    expect(port).not.toBe('3000')

    const http = clientFor(origin)
    for (const url of urls) {
      const { body, type } = await http.get(url).expect(200)
      if (url.endsWith('/docs')) expect(type).toBe('text/html')
      else expect([body.data].flat()[0], url).toHaveProperty('attributes.title')
    }
    const comment = resource(
      'comment',
      undefined,
      { body: 'Hi' },
      { article: linkage('article', 1) },
    )
    await http.post('/comments', comment).expect(201)
  },
)

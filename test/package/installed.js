import { execSync } from 'node:child_process'
import { cpSync, mkdirSync, renameSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import manifest from '../../package.json' with { type: 'json' }
import { tempDir } from '../support/index.js'

const root = fileURLToPath(new URL('../..', import.meta.url))

/** The tarball of what is built. It has no scripts, which would build again under other tests. */
function pack() {
  const cwd = tempDir()
  for (const entry of manifest.files)
    cpSync(join(root, entry), join(cwd, entry), { recursive: true })
  writeFileSync(join(cwd, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }))
  const [{ filename }] = JSON.parse(execSync('npm pack --json', { cwd, stdio: 'pipe' }))
  execSync(`tar -xzf ${filename}`, { cwd })
  return join(cwd, 'package')
}

/** What npm installs along with the package. */
export const broughtAlong = Object.keys({
  ...manifest.dependencies,
  ...manifest.optionalDependencies,
  ...manifest.peerDependencies,
}).filter((name) => !manifest.peerDependenciesMeta[name]?.optional)

/**
 * A project outside the checkout in which only the package, what it brings along and `others` can
 * be found. Those are linked, which takes no network and no compiler.
 */
export function projectWith(others) {
  const project = tempDir()
  cpSync(fileURLToPath(new URL('project', import.meta.url)), project, { recursive: true })
  for (const name of [...broughtAlong, ...others]) {
    const link = join(project, 'node_modules', name)
    mkdirSync(dirname(link), { recursive: true })
    symlinkSync(join(root, 'node_modules', name), link, 'junction')
  }
  renameSync(pack(), join(project, 'node_modules', manifest.name))
  return project
}

import { execSync } from 'node:child_process'
import { startPostgres } from './postgres-server.js'

export default async function setup({ config }) {
  // Tests that spawn a process run the built package.
  if (!process.env.TEST_SKIP_BUILD)
    execSync('npm run build', { cwd: config.root, stdio: 'inherit' })
  if (process.env.TEST_POSTGRES_URL) return

  const postgres = await startPostgres()
  process.env.TEST_POSTGRES_URL = postgres.url
  process.once('exit', postgres.stop)
}

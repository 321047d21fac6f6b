import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { defineConfig } from 'vitest/config'
import { emberPlugin } from './test/clients/ember-plugin.js'

const { name, exports } = JSON.parse(readFileSync(new URL('package.json', import.meta.url), 'utf8'))

// Tests import the package by its public names, and get the source that each one is built from.
const alias = Object.entries(exports)
  .filter(([, target]) => target.default)
  .map(([subpath, target]) => ({
    find: new RegExp(`^${name}${subpath.slice(1)}$`),
    replacement: fileURLToPath(
      new URL(target.default.replace('./dist/', '').replace(/\.js$/, '.ts'), import.meta.url),
    ),
  }))

export default defineConfig({
  plugins: [emberPlugin],
  resolve: { alias },
  test: {
    include: ['test/**/*.test.{js,ts}'],
    globalSetup: 'test/support/global-setup.js',
    // CI takes its counts from this file.
    ...(process.env.CI && { reporters: ['default', 'json'], outputFile: '.test-results.json' }),
    testTimeout: 60_000,
    hookTimeout: 120_000,
  },
})

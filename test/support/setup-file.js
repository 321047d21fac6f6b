import { afterAll } from 'vitest'
import { releaseFile } from './cleanup.js'

// Test files share their modules, and only this one is run again for each.
afterAll(releaseFile)

#!/usr/bin/env node
import { run } from './program.js'

// A reader that has gone, as after `| head`, is no fault, and no reason for a server to stop.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') return
  process.stderr.write(`error: Cannot write the output: ${error.message}\n`)
  process.exit(1)
})

void run(process.argv.slice(2)).then((code) => {
  // A datatypes module may have left a timer or a connection open, so the process is ended, once
  // all that was printed has been taken.
  process.stdout.write('', () => process.stderr.write('', () => setImmediate(process.exit, code)))
})

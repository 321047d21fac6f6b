import { setTimeout as sleep } from 'node:timers/promises'
import type Sqlite from 'better-sqlite3'
import type { Connection, Statement } from '../sql/connection.js'
import { fold } from './dialect.js'
import { isBusy, translate } from './faults.js'

const noRows: unknown[][] = []

/** Tries again while another process has the database, with the event loop free in between. */
export async function whileBusy<T>(timeout: number, attempt: () => T): Promise<T> {
  const deadline = performance.now() + timeout
  for (let pause = 1; ; pause = Math.min(pause * 2, 16)) {
    try {
      return attempt()
    } catch (fault) {
      if (!isBusy(fault) || performance.now() >= deadline) throw translate(fault)
    }
    await sleep(1 + Math.random() * pause)
  }
}

/** One open database, and the statements that have been prepared on it. */
export class Handle implements Connection {
  private readonly prepared = new WeakMap<Statement, Sqlite.Statement>()

  constructor(
    readonly database: Sqlite.Database,
    private readonly busyTimeout: number,
  ) {
    database.function('jsonapi_fold', { deterministic: true, safeIntegers: true }, fold)
  }

  query(statement: Statement, parameters: readonly unknown[]): Promise<unknown[][]> {
    try {
      return Promise.resolve(this.run(statement, parameters))
    } catch (fault) {
      if (!isBusy(fault)) return Promise.reject(translate(fault))
      return whileBusy(this.busyTimeout, () => this.run(statement, parameters))
    }
  }

  run(statement: Statement, parameters: readonly unknown[]): unknown[][] {
    const prepared = this.prepared.get(statement) ?? this.prepare(statement)
    if (prepared.reader) return prepared.all(parameters) as unknown[][]
    prepared.run(parameters)
    return noRows
  }

  private prepare(statement: Statement): Sqlite.Statement {
    const prepared = this.database.prepare(statement.sql).safeIntegers(false)
    if (prepared.reader) prepared.raw(true)
    this.prepared.set(statement, prepared)
    return prepared
  }
}

import { LRUCache } from 'lru-cache'
import type { CountPlan, SelectPlan } from '../store.js'
import { Builder, type Compiled } from './builder.js'
import type { Catalog } from './connection.js'
import type { Dialect } from './dialect.js'
import { Layout } from './layout.js'
import { compileCount, compileSelect, type CompiledSelect } from './select.js'
import { Shape } from './shape.js'

export interface Planned<C extends Compiled> {
  readonly compiled: C
  readonly slots: readonly unknown[]
}

const maxStatements = 500
const maxCharacters = 500_000

/** Turns plans into statements, once for each shape. */
export class Planner {
  readonly layout: Layout
  private readonly cache = new LRUCache<string, Compiled>({
    max: maxStatements,
    maxSize: maxCharacters,
    sizeCalculation: (compiled) => compiled.statement.sql.length,
  })

  constructor(dialect: Dialect, catalog: Catalog) {
    this.layout = new Layout(dialect, catalog)
  }

  select(plan: SelectPlan): Planned<CompiledSelect> {
    const { key, slots } = new Shape('select', plan)
    return this.plan(key, slots, (builder) => compileSelect(builder, plan))
  }

  count({ type, where, parents }: CountPlan): Planned<Compiled> {
    const plan = { type, where, parents }
    const { key, slots } = new Shape('count', plan)
    return this.plan(key, slots, (builder) => compileCount(builder, plan))
  }

  /** `key` must tell apart all that `compile` depends on. */
  plan<C extends Compiled>(
    key: string,
    slots: readonly unknown[],
    compile: (builder: Builder) => C,
  ): Planned<C> {
    let compiled = this.cache.get(key) as C | undefined
    if (!compiled) this.cache.set(key, (compiled = compile(new Builder(this.layout, slots))))
    return { compiled, slots }
  }
}

import { busy } from './faults.js'

/** Lends each of its things to one borrower at a time, in the order of asking. */
export class Lender<T> {
  private readonly idle: T[] = []
  private readonly waiting = new Set<(thing: T) => void>()
  private made = 0

  constructor(
    private readonly make: () => T,
    private readonly max: number,
    private readonly timeout: number,
  ) {}

  /** A thing that is free now, if there is one. */
  take(): T | undefined {
    if (this.idle.length > 0 || this.made === this.max) return this.idle.pop()
    const thing = this.make()
    this.made++
    return thing
  }

  /** The next thing that is given back. */
  wait(): Promise<T> {
    return new Promise((resolve, reject) => {
      const receive = (thing: T): void => {
        clearTimeout(timer)
        resolve(thing)
      }
      const timer = setTimeout(() => {
        this.waiting.delete(receive)
        reject(busy())
      }, this.timeout)
      this.waiting.add(receive)
    })
  }

  giveBack(thing: T): void {
    if (this.waiting.size === 0) return void this.idle.push(thing)
    const [next] = this.waiting
    this.waiting.delete(next!)
    next!(thing)
  }
}

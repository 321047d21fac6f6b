/** Values by type and id. Maps, so that no id or type can collide with another or a prototype. */
export class RecordTable<T> {
  readonly byType = new Map<string, Map<string, T>>()

  /** The value for this type and id; `make` gives it the first time. */
  ensure(type: string, id: string, make: () => T): T {
    let byId = this.byType.get(type)
    if (!byId) this.byType.set(type, (byId = new Map()))
    let value = byId.get(id)
    if (value === undefined) byId.set(id, (value = make()))
    return value
  }
}

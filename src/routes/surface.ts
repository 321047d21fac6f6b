import type { Relationship, ResourceType } from '../schema/model.js'
import type { Endpoint } from './endpoint.js'

/** Which routes exist. What no route reaches, no include, filter, link or operation reaches. */
export class Surface {
  private readonly byOwner = new Map<ResourceType | Relationship, Map<string, Endpoint>>()

  constructor(readonly endpoints: readonly Endpoint[]) {
    for (const endpoint of endpoints) {
      if (!('type' in endpoint) || endpoint.kind === 'action') continue
      const owner = 'relationship' in endpoint ? endpoint.relationship : endpoint.type
      const kinds = this.byOwner.get(owner) ?? new Map<string, Endpoint>()
      this.byOwner.set(owner, kinds.set(endpoint.kind, endpoint))
    }
  }

  find(owner: ResourceType, kind: 'collection' | 'member'): Endpoint | undefined
  find(owner: Relationship, kind: 'related' | 'relationship'): Endpoint | undefined
  find(owner: ResourceType | Relationship, kind: string): Endpoint | undefined {
    return this.byOwner.get(owner)?.get(kind)
  }

  /** Whether a relationship can be included, and filtered or sorted through. */
  reaches(relationship: Relationship): boolean {
    return this.find(relationship, 'related') !== undefined
  }

  /** Whether a relationship appears in documents. A held key does so even with no route. */
  shows(relationship: Relationship): boolean {
    return this.byOwner.has(relationship) || (relationship.held && !relationship.internal)
  }
}

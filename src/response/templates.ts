import type { Surface } from '../routes/surface.js'
import type { Attribute, Field, Model, Relationship, ResourceType } from '../schema/model.js'
import { quoted } from './json-text.js'

export interface TypeTemplate {
  /** `{"type":"article","id":` */
  readonly opening: string
  /** `/articles/`, which every link of a resource has after the base. */
  readonly path: string
  readonly hasSelf: boolean
}

export interface RelationshipTemplate {
  /** `"author":{` */
  readonly opening: string
  /** What follows the resource's URL in each link, where that route exists. */
  readonly self: string | undefined
  readonly related: string | undefined
}

/** The text that is the same in every resource of a datatype, made once. */
export class Templates {
  private readonly types = new Map<string, TypeTemplate>()
  private readonly fields = new Map<Field, string | RelationshipTemplate>()

  constructor(
    private readonly model: Model,
    private readonly surface: Surface,
  ) {}

  type(id: string): TypeTemplate {
    let template = this.types.get(id)
    if (!template) this.types.set(id, (template = this.makeType(this.model.types.get(id)!)))
    return template
  }

  /** `"title":` */
  attribute(field: Attribute): string {
    if (!this.fields.has(field)) this.fields.set(field, `${quoted(field.wireName)}:`)
    return this.fields.get(field) as string
  }

  relationship(field: Relationship): RelationshipTemplate {
    if (!this.fields.has(field)) {
      const [self, related] = (['relationship', 'related'] as const).map(
        (kind) => this.surface.find(field, kind)?.path.split('{id}')[1],
      )
      this.fields.set(field, { opening: `${quoted(field.wireName)}:{`, self, related })
    }
    return this.fields.get(field) as RelationshipTemplate
  }

  private makeType(type: ResourceType): TypeTemplate {
    const { surface } = this
    const member = surface.find(type, 'member')
    const routed = type.relationships.map(
      (each) => surface.find(each, 'related') ?? surface.find(each, 'relationship'),
    )
    return {
      opening: `{"type":${quoted(type.wireName)},"id":`,
      path: (member ?? routed.find(Boolean))?.path.split('{id}')[0] ?? '',
      hasSelf: member !== undefined,
    }
  }
}

import { passes } from '../resources/checks.js'
import type { Entry } from '../resources/graph.js'
import { declaredMembers, valueOf } from '../resources/record.js'
import { heldTarget, type RelationshipSlot } from '../resources/view.js'
import type { Ref } from '../schema/model.js'
import { jsonText, quoted } from './json-text.js'
import { encodePart } from './links.js'
import type { Templates } from './templates.js'

/** Writes resources as JSON text, which is quicker than building objects to stringify. */
export class Renderer {
  constructor(
    private readonly templates: Templates,
    private readonly base: string,
  ) {}

  resources(entries: readonly Entry[]): string {
    let text = ''
    for (const entry of entries) text += text ? `,${this.resource(entry)}` : this.resource(entry)
    return `[${text}]`
  }

  resource(entry: Entry): string {
    const { view, row } = entry
    const { opening, path, hasSelf } = this.templates.type(view.type.id)
    const url = this.base + path + encodePart(row.id)
    let attributes = ''
    for (const { field, check } of view.attributes) {
      if (!passes(row, check)) continue
      const value = jsonText(declaredMembers(field.value, valueOf(field, row), 'wireName'))
      attributes += `${attributes ? ',' : ''}${this.templates.attribute(field)}${value}`
    }
    let relationships = ''
    for (const slot of view.relationships) {
      const text = slot.shown && passes(row, slot.check) ? this.relationship(entry, slot, url) : ''
      if (text) relationships += relationships ? `,${text}` : text
    }
    let text = opening + quoted(row.id)
    if (attributes) text += `,"attributes":{${attributes}}`
    if (relationships) text += `,"relationships":{${relationships}}`
    return hasSelf ? `${text},"links":{"self":"${url}"}}` : `${text}}`
  }

  identifier(ref: Ref | null | undefined): string {
    return ref ? `${this.templates.type(ref.type).opening}${quoted(ref.id)}}` : 'null'
  }

  identifiers(refs: readonly Ref[]): string {
    let text = ''
    for (const ref of refs) text += text ? `,${this.identifier(ref)}` : this.identifier(ref)
    return `[${text}]`
  }

  private relationship(entry: Entry, slot: RelationshipSlot, url: string): string {
    const { opening, self, related } = this.templates.relationship(slot.field)
    let links = self ? `"self":"${url}${self}"` : ''
    if (related) links += `${links ? ',' : ''}"related":"${url}${related}"`
    const data = this.linkage(entry, slot)
    if (!links) return data ? `${opening}${data}}` : ''
    return data ? `${opening}"links":{${links}},${data}}` : `${opening}"links":{${links}}}`
  }

  private linkage({ row, links }: Entry, slot: RelationshipSlot): string {
    if (slot.field.held) {
      const ref = heldTarget(row, slot)
      return ref === undefined ? '' : `"data":${this.identifier(ref)}`
    }
    const linkage = links?.get(slot.field)
    if (!linkage) return ''
    if (!slot.field.many) return `"data":${this.identifier(linkage.refs[0])}`
    const data = `"data":${this.identifiers(linkage.refs)}`
    return linkage.partial ? `${data},"meta":{"partial":true}` : data
  }
}

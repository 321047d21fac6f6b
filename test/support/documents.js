/** Linkage to one resource, or to several when `id` is an array. */
export function linkage(type, id) {
  const identify = (one) => ({ type, id: String(one) })
  return { data: Array.isArray(id) ? id.map(identify) : identify(id) }
}

/** A request document for one resource. */
export function resource(type, id, attributes, relationships) {
  return { data: { type, id, attributes, relationships } }
}

/** The ids of a document's primary data, or of a relationship's linkage. */
export const ids = ({ data }) => data.map(({ id }) => id)

/** What a document includes, as sorted `type:id` keys. */
export const includedKeys = ({ included }) => included.map(({ type, id }) => `${type}:${id}`).sort()

import addFormats from 'ajv-formats'
import Ajv from 'ajv/dist/2020.js'

/** Reads an OpenAPI document as a client would, knowing nothing of how it was made. */
export class Spec {
  constructor(document) {
    this.document = document
    this.ajv = addFormats(
      new Ajv({ strict: false, allErrors: true, inlineRefs: false, code: { optimize: false } }),
    )
    this.ajv.addSchema(closed({ components: document.components }), 'spec')
    this.validators = new Map()
    this.operations = Object.entries(document.paths).flatMap(([path, item]) => {
      const { parameters: shared = [], ...byMethod } = item
      return Object.entries(byMethod).map(([method, operation]) => {
        const parameters = [...shared, ...(operation.parameters ?? [])].map((each) =>
          this.resolve(each),
        )
        return { ...operation, path, method: method.toUpperCase(), parameters }
      })
    })
  }

  resolve(part) {
    const keys = part?.$ref?.split('/').slice(1)
    return keys ? keys.reduce((inside, key) => inside[key], this.document) : part
  }

  operation(id) {
    return this.operations.find(({ operationId }) => operationId === id)
  }

  /** Why `value` does not fit `schema`. A member that the schema does not name counts too. */
  faults(schema, value) {
    const text = JSON.stringify(closed(schema)).replaceAll('"$ref":"#', '"$ref":"spec#')
    if (!this.validators.has(text)) this.validators.set(text, this.ajv.compile(JSON.parse(text)))
    const validate = this.validators.get(text)
    if (validate(value)) return []
    return validate.errors.map(
      (each) => `${each.instancePath} ${each.message} ${JSON.stringify(each.params)}`,
    )
  }

  /** How a response differs from what the document says of its operation and status. */
  responseFaults(operation, { status, headers, body, text }, listedAs = status) {
    const described = this.resolve(operation.responses[listedAs])
    if (!described) return [`${status} is not listed: ${text}`]
    const missing = Object.keys(described.headers ?? {}).filter(
      (name) => !headers[name.toLowerCase()],
    )
    if (missing.length > 0) return [`${missing} is missing`]
    if (!described.content) return text ? ['there is a body'] : []
    // A profile adds nothing that a client has to know.
    const type = headers['content-type']?.replace(/; ?(profile="[^"]*"|charset=.*)/, '')
    const content = described.content[type]
    return content ? this.faults(content.schema, body) : [`${type} is not listed`]
  }
}

function closed(part) {
  if (Array.isArray(part)) return part.map(closed)
  if (part === null || typeof part !== 'object') return part
  const copy = Object.fromEntries(Object.entries(part).map(([key, value]) => [key, closed(value)]))
  return part.type && part.properties ? { additionalProperties: false, ...copy } : copy
}

/** The URL of an operation, with the examples of its required parameters and then `query`. */
export function urlOf({ path, parameters }, query = {}, id) {
  const examples = parameters.filter((each) => each.required && each.in === 'query')
  const search = new URLSearchParams({
    ...Object.fromEntries(examples.map(({ name, example }) => [name, example])),
    ...query,
  })
  id ??= parameters.find((each) => each.in === 'path')?.example
  return path.replace('{id}', encodeURIComponent(id)) + (search.size > 0 ? `?${search}` : '')
}

/** Sends an operation as the document's examples have it. */
export function sendExample(http, operation) {
  const request = http.request(operation.method, urlOf(operation))
  const [type, content] = Object.entries(operation.requestBody?.content ?? {})[0] ?? []
  return content ? request.type(type).send(JSON.stringify(content.examples.example.value)) : request
}

import type { Action } from '../options/actions.js'
import type { Member } from '../schema/model.js'
import { itemSchema, membersSchema } from '../schema/values/json-schema.js'
import { pascalCase, type Json } from './components.js'
import { documentOf } from './document-schemas.js'
import { membersExample, validExample } from './example-values.js'
import { requestHeader } from './headers.js'
import { described, withMarkdown } from './markdown.js'
import type { Drafts, OperationDraft } from './operation.js'
import { queryParameter } from './parameters.js'
import { selectionParameters } from './query-parameters.js'
import { resourceSchema } from './resource-schemas.js'
import { noContent } from './responses.js'
import { mustBeGiven, type Scope } from './scope.js'
import { arrayOf, content, object, orNull, requestBody } from './shapes.js'

export function actionOperations(scope: Scope, action: Action): Drafts {
  return { [action.method]: () => draft(scope, action) }
}

function draft(scope: Scope, action: Action): OperationDraft {
  const { type, name, method, input } = action
  const isGet = method === 'GET'
  const description = 'Resources in `data`, or any other result in `meta`.'
  return {
    id: `run${pascalCase(action.on === 'member' ? type.id : type.plural)}${pascalCase(name)}`,
    summary: `Run ${name}`,
    ...described(action.description),
    anonymous: mayRunAnonymously(scope, action),
    parameters: [
      ...(isGet ? input.members.map(inputParameter) : []),
      ...selectionParameters(scope, [type]),
      ...(isGet ? [] : requestHeader(scope, 'Idempotency-Key')),
    ],
    ...(!isGet && input.members.length > 0 && { requestBody: inputBody(input.members) }),
    responses: {
      200: { description, ...content(resultDocument(scope, action)) },
      ...noContent(scope),
    },
    failures: [403, 404, 422],
  }
}

function mayRunAnonymously({ exposure }: Scope, { type, access, method, on }: Action): boolean {
  if (access !== undefined) return access === 'all'
  if (method === 'GET') return exposure.allowsAnonymous(type, 'GET')
  return exposure.allowsAnonymous(type, on === 'member' ? 'UPDATE' : 'CREATE')
}

function inputBody(members: readonly Member[]): Json {
  const required = members.some(mustBeGiven)
  const schema = object({ meta: membersSchema(members.map(withMarkdown)) }, ['meta'])
  return { ...requestBody(schema, { meta: membersExample(members) }), required }
}

function inputParameter(member: Member): Json {
  const { value, wireName, description } = withMarkdown(member)
  const schema = value.list ? arrayOf(itemSchema(value)) : itemSchema(value)
  return {
    ...queryParameter(`input[${wireName}]`, schema, description),
    ...(mustBeGiven(member) && { required: true, example: validExample(member) }),
  }
}

function resultDocument(scope: Scope, { type }: Action): Json {
  return scope.components.of(type, 'schemas', 'ActionDocument', () => {
    const resource = resourceSchema(scope, type)
    return documentOf(scope, orNull([resource, arrayOf(resource)]), false, [])
  })
}

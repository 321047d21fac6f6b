import '@warp-drive/ember/install'
import { ENV } from '@ember/-internals/environment'
import Application from '@ember/application'
import { JSONAPICache } from '@warp-drive/json-api'
import { useLegacyStore } from '@warp-drive/legacy'
import { JSONAPIAdapter } from '@warp-drive/legacy/adapter/json-api'
import Model, { attr, belongsTo, hasMany } from '@warp-drive/legacy/model'
import { JSONAPISerializer } from '@warp-drive/legacy/serializer/json-api'
import * as transforms from '@warp-drive/legacy/serializer/transform'
import { cleanup } from '../support/index.js'

ENV.LOG_VERSION = false

const comments = () => hasMany('comment', { async: true, inverse: 'subject', as: 'commentable' })

// `extend` takes the same fields as a class with decorators, and needs no compiler.
const models = () => ({
  user: Model.extend({
    fullName: attr('string'),
    bornOn: attr('string'),
    password: attr('string'),
    homeAddress: attr(),
    blogPosts: hasMany('blog-post', { async: true, inverse: 'author' }),
    comments: comments(),
  }),
  'blog-post': Model.extend({
    title: attr('string'),
    viewCount: attr('number'),
    isDraft: attr('boolean'),
    publishedAt: attr('date'),
    updatedAt: attr('date'),
    author: belongsTo('user', { async: true, inverse: 'blogPosts' }),
    topicTags: hasMany('tag', { async: true, inverse: null }),
    comments: comments(),
  }),
  commentable: Model.extend({ comments: comments() }),
  tag: Model.extend({ label: attr('string') }),
  comment: Model.extend({
    body: attr('string'),
    subject: belongsTo('commentable', { async: true, inverse: 'comments', polymorphic: true }),
  }),
})

/** The store of an Ember app that has the stock adapter and serializer. */
export function emberStore(host) {
  const app = Application.create({
    autoboot: false,
    Resolver: { create: () => ({ resolve() {} }) },
  })
  const owner = app.buildInstance()
  cleanup(() => app.destroy())

  class Adapter extends JSONAPIAdapter {
    host = host
    coalesceFindRequests = true
  }
  const options = { linksMode: false, legacyRequests: true, cache: JSONAPICache }
  owner.register('service:store', useLegacyStore(options))
  owner.register('adapter:application', Adapter)
  owner.register('serializer:application', JSONAPISerializer)
  for (const [name, model] of Object.entries(models())) owner.register(`model:${name}`, model)
  for (const name of ['String', 'Number', 'Boolean', 'Date']) {
    owner.register(`transform:${name.toLowerCase()}`, transforms[`${name}Transform`])
  }
  return owner.lookup('service:store')
}

/** The MUSTs of the 1.1 text that the official list lacks, or has at a lower level. */
export const addedIn11 = {
  '1.1:uri-lists': 'ext and profile are space-separated lists of URIs',
  '1.1:ext-applied': 'Content-Type names the extensions that are applied',
  '1.1:profile-applied': 'Content-Type names the profiles that are applied',
  '1.1:unsupported-ext': 'An unsupported extension in Content-Type gets 415',
  '1.1:unacceptable-ext': 'An unsupported extension in every instance in Accept gets 406',
  '1.1:unknown-profile': 'Unrecognized profiles are ignored',
  '1.1:negotiate-by-header': 'The jsonapi object plays no part in negotiation',
  '1.1:extension-rules': 'An extension or a profile keeps to its namespace and lifts no rule',
  '1.1:extension-members': "An extension's members carry its namespace",
  '1.1:lid': 'A lid is a string, and stands for one new resource throughout a document',
  '1.1:link-objects': 'A link object has href, and a valid rel and hreflang',
  '1.1:relationship-pagination': "A relationship's page links page its linkage",
  '1.1:include-unsupported': 'An endpoint that does not support include answers it with 400',
  '1.1:included-key': 'A response to include has the included member, even when it is empty',
  '1.1:create-related-404': 'Creating with a missing related resource gets 404',
  '1.1:unknown-parameter': 'An unknown query parameter gets 400',
  '1.1:error-members': 'An error object has at least one of the defined members',
  '1.1:pointer-exists': 'source.pointer points at a value that exists in the request',
  '1.1:parse-query': 'A query is parsed as application/x-www-form-urlencoded',
  '1.1:serialize-query': 'A query is written as application/x-www-form-urlencoded',
  '1.1:bare-brackets': 'Brackets mean the same, encoded or not',
}

/** The statements that no check covers, by the reason. */
export const exempt = {
  'binds clients': ['request-content-type', 'request-accept', 'response-ignore-parameters'],
  'binds the authors of extensions and profiles': ['1.1:extension-rules'],
  'is not in the 1.1 text': ['resource-attributes-reserve-members'],
  'is about link objects, and every link is a string': ['1.1:link-objects'],
  'is about answering with meta alone, which writes never do': [
    'update-resource-200-meta',
    'update-resource-200-meta-representation',
    'updating-relationship-200-meta',
    'updating-relationship-200-meta-content',
    'delete-200-status',
  ],
  'applies only when a hook changes the relationship further, and then the answer is still 204': [
    'updating-relationship-200-status',
    'updating-relationship-200-response',
  ],
}

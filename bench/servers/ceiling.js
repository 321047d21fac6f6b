// What Express can do when there is nothing to do: it sends the library's own bytes, made once.
import { readFileSync } from 'node:fs'
import { listen } from './listen.js'

const answers = Object.entries(JSON.parse(readFileSync(process.argv[2], 'utf8')))
const bytes = new Map(answers.map(([url, text]) => [url, Buffer.from(text)]))

listen((request, response) => {
  const body = bytes.get(request.url)
  const headers = { 'content-type': 'application/vnd.api+json', 'content-length': body.length }
  const send = () => response.writeHead(request.method === 'POST' ? 201 : 200, headers).end(body)
  if (request.method === 'POST') request.on('end', send).resume()
  else send()
})

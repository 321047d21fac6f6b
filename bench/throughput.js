import assert from 'node:assert/strict'
import { randomBytes } from 'node:crypto'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { SignJWT } from 'jose'
import { assertSameRecords, assertSameResources } from './agreement.js'
import { seed } from './blog.js'
import { load, startServer } from './processes.js'
import { median } from './report.js'
import { workloads } from './workloads.js'

const mediaType = 'application/vnd.api+json'
// On one core, the compiler competes with the requests, and a new process takes long to settle.
const warmUp = { first: 12, later: 3 }

function requestFor({ origin, name, authorization }, workload) {
  const { path, body } = workload[name] ?? workload
  const headers = {
    accept: mediaType,
    ...(body && { 'content-type': mediaType }),
    ...(authorization && { authorization }),
  }
  return { url: origin + path, method: body ? 'POST' : 'GET', headers, body }
}

async function answer(server, workload) {
  const { url, ...init } = requestFor(server, workload)
  const response = await fetch(url, init)
  const text = await response.text()
  assert.ok(response.ok, `${server.name} answered ${url} with ${response.status}: ${text}`)
  return text
}

async function startAll({ kind, newDatabase, folder }, running) {
  const start = async (name, file, ...args) =>
    running.push({ name, ...(await startServer(file, ...args)) })
  const seeded = async () => {
    const database = await newDatabase(kind)
    await seed(database)
    return database
  }
  const own = await seeded()
  await start('library', 'library', own)
  await start('by hand', 'by-hand', await seeded())
  const secret = randomBytes(32).toString('hex')
  await start('with rules', 'library', own, secret)
  const token = new SignJWT({ sub: '5' })
    .setProtectedHeader({ alg: 'HS256' })
    .setExpirationTime('1d')
  running.at(-1).authorization = `Bearer ${await token.sign(Buffer.from(secret))}`
  if (kind !== 'sqlite') return
  await start('fortune', 'fortune', own)
  const answers = {}
  for (const workload of Object.values(workloads))
    answers[workload.path] = await answer(running[0], workload)
  writeFileSync(join(folder, 'answers.json'), JSON.stringify(answers))
  await start('ceiling', 'ceiling', join(folder, 'answers.json'))
}

async function checkAgreement(servers, workload) {
  const expected = await answer(servers[0], workload)
  for (const server of servers.slice(1)) {
    const actual = await answer(server, workload)
    if (server.name === 'with rules') checkRules(actual)
    else
      (server.name === 'fortune' ? assertSameRecords : assertSameResources)(
        expected,
        actual,
        Boolean(workload.body),
      )
  }
  return Buffer.byteLength(expected)
}

/** A full page, in which the one draft is the caller's own. */
function checkRules(text) {
  const { data } = JSON.parse(text)
  const drafts = data.filter(({ attributes }) => !attributes.published)
  assert.deepEqual([data.length, drafts.map(({ id }) => id)], [50, ['4']])
}

/** The servers take turns in each round, so a ratio compares runs that are seconds apart. */
async function race(servers, workload, { rounds, seconds, folder }) {
  const rates = new Map(servers.map(({ name }) => [name, []]))
  for (const server of servers) {
    await load(requestFor(server, workload), server.warm ? warmUp.later : warmUp.first, folder)
    server.warm = true
  }
  for (let round = 0; round < rounds; round++) {
    for (const server of round % 2 ? servers.toReversed() : servers) {
      rates.get(server.name).push(await load(requestFor(server, workload), seconds, folder))
      // What a slow server still has queued would take the core from the next one.
      await answer(server, workload)
    }
  }
  const own = rates.get('library')
  return Object.fromEntries(
    [...rates].map(([name, all]) => {
      const ratios = all.map((rate, round) => own[round] / rate)
      return [
        name,
        {
          rate: median(all),
          ratio: median(ratios),
          least: Math.min(...ratios),
          most: Math.max(...ratios),
        },
      ]
    }),
  )
}

/** For each workload and server: its median rate, and the median of the library's rate over it. */
export async function throughput(settings) {
  const running = []
  const results = {}
  try {
    await startAll(settings, running)
    for (const [name, workload] of Object.entries(workloads)) {
      const servers = running.filter((server) => server.name !== 'with rules' || name === 'list')
      const bytes = await checkAgreement(servers, workload)
      console.error(`${settings.kind}: ${name}`)
      results[name] = { bytes, servers: await race(servers, workload, settings) }
    }
    return results
  } finally {
    await Promise.all(running.map(({ stop }) => stop()))
  }
}

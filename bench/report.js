export function median(numbers) {
  const sorted = numbers.toSorted((a, b) => a - b)
  return (sorted[Math.floor((sorted.length - 1) / 2)] + sorted[Math.floor(sorted.length / 2)]) / 2
}

export const whole = (number) => Math.round(number).toLocaleString('en')
export const times = (ratio) => `${ratio.toFixed(ratio < 10 ? 2 : 0)}x`

export function printTable(title, heading, rows) {
  const lines = [heading, heading.map(() => '---'), ...rows].map(
    (cells) => `| ${cells.join(' | ')} |`,
  )
  console.log(`\n## ${title}\n\n${lines.join('\n')}`)
}

export function printThroughput(kind, results) {
  const names = Object.keys(results)
  const servers = Object.keys(results.list.servers)
  const row = (label, server, cell) => [
    label,
    ...names.map((name) =>
      results[name].servers[server] ? cell(results[name].servers[server]) : '',
    ),
  ]
  const spread = ({ ratio, least, most }) => `${times(ratio)} (${times(least)} to ${times(most)})`
  printTable(
    `Requests a second on ${kind}`,
    ['', ...names],
    [
      ['response bytes', ...names.map((name) => whole(results[name].bytes))],
      ...servers.map((server) => row(server, server, ({ rate }) => whole(rate))),
      ...servers.slice(1).map((server) => row(`library over ${server}`, server, spread)),
    ],
  )
}

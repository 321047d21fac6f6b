import { whole } from './report.js'

const series = [
  ['library', 'jsonapi-routes', '#1f6feb'],
  ['by hand', 'by hand', '#8b949e'],
  ['fortune', 'Fortune', '#d0a05c'],
  ['ceiling', 'fixed bytes (the ceiling)', '#d8dee4'],
]
const [left, width, bar, gap, top] = [80, 560, 16, 14, 64]

/** A bar chart of the SQLite rates. Each workload has a scale of its own. */
export function chart(results) {
  const groupHeight = series.length * bar + gap
  const groups = Object.entries(results).flatMap(([name, { servers }], group) => {
    const y = top + group * groupHeight
    const most = Math.max(...series.map(([key]) => servers[key].rate))
    const bars = series.map(([key, , colour], at) => {
      const length = Math.max(1, Math.round((servers[key].rate / most) * width))
      const rectangle = `<rect x="${left}" y="${y + at * bar}" width="${length}" height="${bar - 2}" fill="${colour}"/>`
      return `${rectangle}<text x="${left + length + 6}" y="${y + at * bar + 11}">${whole(servers[key].rate)}</text>`
    })
    return [
      `<text x="${left - 10}" y="${y + 2 * bar + 3}" text-anchor="end" font-weight="bold">${name}</text>`,
      ...bars,
    ]
  })
  const legend = series.map(([, label, colour], at) => {
    const x = left + at * 130
    return `<rect x="${x}" y="36" width="12" height="12" fill="${colour}"/><text x="${x + 17}" y="46">${label}</text>`
  })
  const height = top + Object.keys(results).length * groupHeight
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 710 ${height}" width="710" font-family="sans-serif" font-size="12" fill="#1f2328">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    `<text x="${left}" y="22" font-size="14" font-weight="bold">Requests a second on SQLite, one core (a scale for each workload)</text>`,
    ...legend,
    ...groups,
    '</svg>\n',
  ].join('\n')
}

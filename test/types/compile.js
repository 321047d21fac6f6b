import { join, relative } from 'node:path'
import ts from 'typescript'

const root = join(import.meta.dirname, '../..')

export const casePath = (name) => join(import.meta.dirname, 'cases', name)

/**
 * Compiles `files` as a user's project would, against the package's source. `texts` adds files that
 * are not on disk, by path.
 */
export function compile(files, texts = {}) {
  const { options } = ts.convertCompilerOptionsFromJson(
    {
      target: 'ES2023',
      lib: ['ES2023', 'ES2024.String'],
      module: 'NodeNext',
      types: ['node'],
      typeRoots: ['./node_modules/@types'],
      strict: true,
      declaration: true,
      emitDeclarationOnly: true,
      skipLibCheck: true,
      resolveJsonModule: true,
      paths: {
        'jsonapi-routes': [join(root, 'src/index.ts')],
        'jsonapi-routes/*': [join(root, 'src/*/index.ts')],
      },
    },
    root,
  )
  const host = ts.createCompilerHost(options)
  host.readFile = (path) => texts[path] ?? ts.sys.readFile(path)
  host.fileExists = (path) => path in texts || ts.sys.fileExists(path)
  const program = ts.createProgram([...files, ...Object.keys(texts)], options, host)
  return {
    instantiations: () => program.getInstantiationCount(),
    declarationsOf(path) {
      let declarations
      program.emit(program.getSourceFile(path), (_, text) => (declarations = text))
      return declarations
    },
    errorsIn(path) {
      const file = program.getSourceFile(path)
      if (!file) throw new Error(`${path} was not compiled.`)
      const all = [
        ...program.getSyntacticDiagnostics(file),
        ...program.getSemanticDiagnostics(file),
      ]
      return all.map(({ start, messageText }) => {
        const line = file.getLineAndCharacterOfPosition(start).line + 1
        const message = ts.flattenDiagnosticMessageText(messageText, '\n')
        return `${relative(root, path)}:${line} ${message}`
      })
    },
  }
}

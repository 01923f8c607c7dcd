// The usual `no-cycle` rules pass over type imports, which tangle a design just as much.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

const known = new Map();

/** The source file that a relative import names, if there is one. */
function sourceOf(specifier, importer) {
  if (!specifier.startsWith('.')) return undefined;
  const path = resolve(dirname(importer), specifier);
  return [path.replace(/js$/, 'ts'), path.replace(/js$/, 'tsx'), path].find((file) => existsSync(file));
}

function importsOf(file) {
  const { mtimeMs } = statSync(file);
  if (known.get(file)?.mtimeMs !== mtimeMs) {
    const { importedFiles } = ts.preProcessFile(readFileSync(file, 'utf8'));
    known.set(file, { mtimeMs, files: importedFiles.flatMap(({ fileName }) => sourceOf(fileName, file) ?? []) });
  }
  return known.get(file).files;
}

/** The shortest chain of imports that leads from one file to the other. */
function chainBetween(start, goal) {
  const chains = new Map([[start, [start]]]);
  for (const [file, chain] of chains) {
    if (file === goal) return chain;
    for (const next of importsOf(file)) if (!chains.has(next)) chains.set(next, [...chain, next]);
  }
  return undefined;
}

export const noImportCircles = {
  meta: { type: 'problem', schema: [], messages: { circle: 'This import closes a circle: {{chain}}.' } },
  create(context) {
    const { filename } = context;
    function check(literal) {
      const imported = typeof literal?.value === 'string' && sourceOf(literal.value, filename);
      const files = imported && chainBetween(imported, filename);
      if (!files) return;
      const chain = [filename, ...files].map((file) => relative(dirname(filename), file)).join(' → ');
      context.report({ node: literal, messageId: 'circle', data: { chain } });
    }
    const imports = 'ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration, TSImportType';
    return { [imports]: (node) => check(node.source) };
  },
};

import ts from 'typescript';
import { defineConfig } from 'vitest/config';
import { packages } from './scripts/packages.js';

/** Vitest does not compile `.cts` files, and leaves standard decorators as they are, which Node cannot parse. */
const compileWithTypeScript = {
  name: 'compile-with-typescript',
  enforce: 'pre',
  transform(code, fileName) {
    const isCommonJs = fileName.endsWith('.cts');
    if (!isCommonJs && !(fileName.endsWith('.ts') && /^\s*@\w/m.test(code))) return;
    const module = isCommonJs ? ts.ModuleKind.CommonJS : ts.ModuleKind.ESNext;
    const compilerOptions = { target: ts.ScriptTarget.ES2022, module, sourceMap: true };
    const { outputText, sourceMapText } = ts.transpileModule(code, { fileName, compilerOptions });
    return { code: outputText, map: sourceMapText };
  },
};

export default defineConfig({
  resolve: {
    alias: [
      { find: /^#internal\/(.+)/, replacement: `${import.meta.dirname}/internal/src/$1/index.ts` },
      ...packages.flatMap(({ folder, entries }) =>
        entries.map(({ specifier, file }) => ({
          find: new RegExp(`^${specifier}$`),
          replacement: `${folder}/src/${file}.ts`,
        })),
      ),
    ],
  },
  plugins: [compileWithTypeScript],
  test: {
    projects: [
      {
        extends: true,
        test: {
          name: 'product',
          include: ['{packages,examples}/*/test/**/*.test.{ts,js}', '{internal/test,test/repository}/**/*.test.ts'],
        },
      },
      {
        extends: true,
        test: {
          name: 'hosts',
          include: ['test/{hosts,packaging}/**/*.test.ts'],
          globalSetup: ['test/support/shared-folder.ts'],
          // The first test to need an install makes it, and others wait for that.
          testTimeout: 600_000,
          hookTimeout: 600_000,
        },
      },
    ],
    setupFiles: ['test/support/seed.ts'],
    // Generous, as many tests start real servers and processes. No test measures speed.
    testTimeout: 60_000,
    hookTimeout: 180_000,
    maxWorkers: 2,
  },
});

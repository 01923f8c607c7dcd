import ts from 'typescript';
import { defineConfig } from 'vitest/config';

/** Vitest leaves standard decorators as they are, and Node 20 cannot parse them. */
const lowerDecorators = {
  name: 'lower-decorators',
  enforce: 'pre',
  transform(code, fileName) {
    if (!fileName.endsWith('.ts') || !/^\s*@\w/m.test(code)) return;
    const compilerOptions = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ESNext, sourceMap: true };
    const { outputText, sourceMapText } = ts.transpileModule(code, { fileName, compilerOptions });
    return { code: outputText, map: sourceMapText };
  },
};

export default defineConfig({
  resolve: { alias: [{ find: /^@vibe\/([^/]+)$/, replacement: `${import.meta.dirname}/packages/$1/src/index.ts` }] },
  plugins: [lowerDecorators],
  test: {
    include: ['{packages,examples}/*/test/**/*.test.{ts,js}', 'test/**/*.test.ts'],
    setupFiles: ['test/support/seed.ts'],
    // Generous, as many tests start real servers and processes. No test measures speed.
    testTimeout: 60_000,
    hookTimeout: 180_000,
    maxWorkers: 2,
  },
});

import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import { noImportCircles } from './scripts/eslint/no-import-circles.js';

/** Data flows one way: a package may import only these of its siblings, and only by their public entries. */
function mayImport(files, { values = [], types = [] }) {
  const patterns = [
    { regex: `^@vibe/(?!(${[...values, ...types].join('|')})$)`, message: 'This package may not depend on that one.' },
    { regex: `^@vibe/(${types.join('|')})$`, allowTypeImports: true, message: 'Only types may come from there.' },
    { regex: '^\\.\\./.*/(src|dist)(/|$)', message: 'Import another package by its public entry.' },
  ];
  return { files, rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns }] } };
}

export default defineConfig(
  { ignores: ['**/dist/', '.cache/'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['packages/*/{src,browser}/**/*.{ts,tsx}', '{examples/*,internal}/src/**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    plugins: { vibe: { rules: { 'no-import-circles': noImportCircles } } },
    rules: { 'vibe/no-import-circles': 'error' },
  },
  {
    rules: {
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      '@typescript-eslint/no-unused-vars': ['error', { ignoreUsingDeclarations: true, argsIgnorePattern: '^_' }],
    },
  },
  {
    files: ['packages/*/src/**', 'internal/src/**'],
    rules: {
      'no-restricted-globals': [
        'error',
        ...['setImmediate', 'clearImmediate', 'structuredClone', 'TextEncoder', 'TextDecoder', 'URL'].map((name) => ({
          name,
          message: "Jest's jsdom lacks this global, or has its own. Import Node's.",
        })),
      ],
      'no-restricted-syntax': [
        'error',
        {
          selector:
            'BinaryExpression[operator="instanceof"][right.name=/^(Uint8Array|Array|AggregateError|Error|Date|Map|Promise|RegExp|Set|URL)$/]' +
            ':not(LogicalExpression[operator="||"]:has(MemberExpression[property.name=/^is[A-Z]/]) > *)',
          message: "Under Jest, Node's own objects are of other classes. Ask `types` of node:util.",
        },
      ],
    },
  },
  mayImport(['{packages/*,internal}/src/**'], { values: ['api', 'api/backend'] }),
  mayImport(['packages/api/src/**'], {}),
  mayImport(['packages/agent/src/**'], {
    values: ['api', 'api/backend'],
    types: ['backend-[a-z]+', 'cluster', 'console', 'diagnostics', 'http'],
  }),
  mayImport(['packages/{console,diagnostics}/src/**'], { values: ['api', 'api/backend'], types: ['backend-jmx'] }),
);

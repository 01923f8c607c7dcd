import { join } from 'node:path';
import { ESLint } from 'eslint';
import tseslint from 'typescript-eslint';
import { expect, test } from 'vitest';
import { packages } from '../../scripts/packages.js';
import { repository } from '../support/child.js';
import { manifestAt, PACKAGES } from '../support/workspace.js';

const manifests = PACKAGES.map((name) => manifestAt(repository, 'packages', name));
const eslint = new ESLint({ cwd: repository, overrideConfig: tseslint.configs.disableTypeChecked });

test.each([
  ['api', "export * from '@vibe/backend-logging';", false],
  ['api', "export * from '../../backend-logging/src/index.js';", false],
  ['backend-mail', "export * from '@vibe/api';", true],
  ['backend-mail', "export * from '@vibe/api/dist/time/clock.js';", false],
  ['backend-mail', "export * from '../../api/src/time/clock.js';", false],
  ['backend-mail', "export type { LoggingBackend } from '@vibe/backend-logging';", false],
  ['console', "export type { JmxBackend } from '@vibe/backend-jmx';", true],
  ['console', "export { JmxBackend } from '@vibe/backend-jmx';", false],
])('in %s, the linter allows `%s`: %s', async (name, code, isAllowed) => {
  const [{ messages }] = await eslint.lintText(code, { filePath: join(repository, 'packages', name, 'src/index.ts') });
  const broken = [...new Set(messages.map(({ ruleId }) => ruleId))];
  expect(broken).toEqual(isAllowed ? [] : ['@typescript-eslint/no-restricted-imports']);
});

test('the root lists every package and all their dependencies, which an install from git takes from there', () => {
  const expected = manifests.map(({ name, dependencies }, i) => ({
    [name]: `file:packages/${PACKAGES[i]}`,
    ...dependencies,
  }));
  expect(manifestAt(repository).dependencies).toEqual(Object.assign({}, ...expected));
});

test.each(manifests)('$name cannot make npm fetch from the public @vibe scope, or be published there', (manifest) => {
  const { dependencies, devDependencies, optionalDependencies, peerDependencies = {}, peerDependenciesMeta } = manifest;
  const fetched = Object.keys({ ...dependencies, ...devDependencies, ...optionalDependencies });
  expect(fetched.filter((name) => name.startsWith('@vibe/'))).toEqual([]);
  for (const [name, range] of Object.entries(peerDependencies)) {
    expect([range, peerDependenciesMeta[name]]).toEqual([expect.stringMatching(/^(\*|>=[\d.]+)$/), { optional: true }]);
  }
  expect(manifest.private).toBe(true);
});

test('the API has one dependency', () => {
  expect(Object.keys(manifestAt(repository, 'packages/api').dependencies)).toEqual(['hdr-histogram-js']);
});

test.each(packages)('$name exports its entries as the build writes them', ({ manifest, entries }) => {
  const targets = entries.map(({ file }) => {
    const module = `./dist/${file}.js`;
    const conditions = { 'module-sync': module, module, import: module, require: `./dist/${file}.cjs` };
    return [file === 'index' ? '.' : `./${file}`, conditions];
  });
  expect(manifest.exports).toEqual({
    ...Object.fromEntries(targets),
    // Lets a user's declarations name any type that they infer. No code loads by it.
    './dist/*.js': { types: './dist/*.d.ts' },
    './package.json': './package.json',
  });
  const subpaths = entries.map(({ file }) => file).filter((file) => file !== 'index');
  expect(Object.keys(manifest.typesVersions?.['*'] ?? {})).toEqual(subpaths);
});

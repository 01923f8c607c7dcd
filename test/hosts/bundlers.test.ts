import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { packages } from '../../scripts/packages.js';
import { expectToRun, programFor, USES } from '../packaging/programs.js';
import { projectWithEverything, runtime } from '../support/installs.js';
import { blocksIn, UserProject } from '../support/user-project.js';
import { run } from '../support/workspace.js';

// An agent starts as it is loaded, and exports nothing.
const libraries = packages
  .flatMap(({ entries }) => entries.map(({ specifier }) => specifier))
  .filter((name) => !name.endsWith('/agent'));

function writeComparison(project) {
  project.write('required.cjs', `module.exports = [${libraries.map((name) => `require('${name}')`)}];`);
  project.write(
    'one-copy.mjs',
    `import assert from 'node:assert';
    import required from './required.cjs';
    ${libraries.map((name, i) => `import * as entry${i} from '${name}';`).join('\n')}
    [${libraries.map((_, i) => `entry${i}`)}].forEach((imported, i) => {
      assert.ok(Object.keys(imported).length > 0);
      for (const key of Object.keys(imported)) assert.ok(imported[key] === required[i][key], key);
    });
    console.log('ok');`,
  );
}

test('import and require give one copy in Node, Bun, Deno and esbuild', async () => {
  using project = await projectWithEverything();
  writeComparison(project);
  await expectToRun(project, 'one-copy.mjs');
  await expectToRun(project, 'one-copy.mjs', [await runtime('bun'), '--no-install']);
  project.write('.npmrc', blocksIn('install.md', 'ini')[1]);
  const deno = [await runtime('deno'), 'run', '-A', '--cached-only'];
  await expectToRun(project, 'one-copy.mjs', deno, {
    DENO_NO_UPDATE_CHECK: '1',
    DENO_DIR: join(project.folder, '.deno'),
  });
  await build({
    absWorkingDir: project.folder,
    entryPoints: ['one-copy.mjs'],
    bundle: true,
    platform: 'node',
    outfile: 'bundle.cjs',
  });
  await expectToRun(project, 'bundle.cjs');
});

test('webpack bundles every package with no warning, and as one copy', async () => {
  using project = await projectWithEverything();
  using elsewhere = new UserProject();
  writeComparison(project);
  for (const name of Object.keys(USES)) project.write(`${name}.mjs`, programFor(name, 'mjs'));
  const names = ['one-copy', ...Object.keys(USES)];
  const settings = {
    mode: 'production',
    target: 'node',
    entry: Object.fromEntries(names.map((name) => [name, `./${name}.mjs`])),
    output: { path: elsewhere.folder },
    optimization: { minimize: false },
  };
  const script = `require('webpack')(${JSON.stringify(settings)}, (error, stats) => console.log(error ?? stats.toString('errors-warnings')))`;
  expect((await run(project.folder, process.execPath, '--eval', script)).trim()).toBe('webpack compiled successfully');
  for (const name of names) await expectToRun(elsewhere, `${name}.js`);
});

import { cpSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { repository } from '../support/child.js';
import { tarballsOf } from '../support/installs.js';
import { UserProject } from '../support/user-project.js';
import { manifestAt, PACKAGES, run, tool } from '../support/workspace.js';
import { expectAgentDefaults, installFrom } from './agent.js';
import { companionsOf, expectToRun, expectToUse, USES } from './programs.js';

const dependenciesOf = (names) =>
  names.flatMap((name) => Object.keys(manifestAt(repository, 'packages', name).dependencies ?? {}));

test('every package has a program here', () => {
  expect(['api', ...Object.keys(USES)].sort()).toEqual(PACKAGES);
});

test.each(PACKAGES)('%s passes publint and attw, and has its README and licence', async (name) => {
  const [tarball] = await tarballsOf([name]);
  await run(dirname(tarball), tool('publint'), 'run', tarball, '--strict');
  await run(dirname(tarball), tool('attw'), tarball, '--no-definitely-typed');
  const files = (await run(dirname(tarball), 'tar', '-tzf', tarball)).split('\n');
  expect(files).toEqual(expect.arrayContaining(['package/README.md', 'package/LICENSE']));
});

test.each(Object.keys(USES))(
  '%s installs only what it needs, and runs by import, by require and bundled',
  async (name) => {
    using project = new UserProject();
    const ours = [...companionsOf(name), name];
    await project.install(...(await tarballsOf(ours)));
    expect(readdirSync(join(project.folder, 'node_modules/@vibe'))).toEqual(ours.toSorted());
    const installed = Object.keys(manifestAt(repository).dependencies).filter(
      (dependency) => !dependency.startsWith('@vibe/') && project.has(dependency),
    );
    expect(installed.sort()).toEqual(dependenciesOf(ours).sort());
    await expectToUse(project, name);

    // Where there are no modules, so the bundle must hold everything.
    using elsewhere = new UserProject();
    for (const [format, file] of [
      ['esm', 'bundle.mjs'],
      ['cjs', 'bundle.cjs'],
    ]) {
      const entryPoints = [join(project.folder, `${name}.mjs`)];
      await build({
        entryPoints,
        bundle: true,
        platform: 'node',
        format,
        outfile: join(elsewhere.folder, file),
        logLevel: 'error',
      });
      await expectToRun(elsewhere, file);
    }
  },
);

test("a third party's backend passes the kit under node:test", async () => {
  using project = new UserProject();
  cpSync(join(repository, 'examples/custom-backend'), project.folder, { recursive: true });
  await project.install('--save-dev', ...(await tarballsOf(['api', 'backend-testkit'])));
  const output = await project.node('--test', '--test-reporter=tap', 'test/contract.js');
  expect(output).toMatch(/^# pass [1-9]\d\n# fail 0$/m);
});

test("the manual's install is enough for the agent", async () => {
  using project = new UserProject();
  for (const tarball of await tarballsOf()) cpSync(tarball, join(project.folder, basename(tarball)));
  await run(project.folder, 'sh', '-c', `npm install --prefer-offline ${installFrom('tarballs').join(' ')}`);
  await expectAgentDefaults(project);
});

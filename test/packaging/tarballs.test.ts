import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { repository } from '../support/child.js';
import { manifestAt, PACKAGES, run, tool } from '../support/workspace.js';
import { companionsOf, USES } from './programs.js';
import { UserProject } from './user-project.js';

const packed = new UserProject();
const tarball = (name) => join(packed.folder, `vibe-${name}-${manifestAt(repository, 'packages', name).version}.tgz`);
const dependenciesOf = (names) =>
  names.flatMap((name) => Object.keys(manifestAt(repository, 'packages', name).dependencies ?? {}));

// Packs what is built: building again would rewrite files that other tests are loading.
beforeAll(() =>
  run(repository, 'npm', 'pack', '--workspaces', '--ignore-scripts', '--pack-destination', packed.folder),
);
afterAll(() => packed[Symbol.dispose]());

test('every package has a program here', () => {
  expect(['api', ...Object.keys(USES)].sort()).toEqual(PACKAGES);
});

test.each(PACKAGES)(
  '%s passes publint and attw, and has its README and licence',
  { timeout: 180_000 },
  async (name) => {
    await run(packed.folder, tool('publint'), 'run', tarball(name), '--strict');
    await run(packed.folder, tool('attw'), tarball(name), '--no-definitely-typed');
    const files = (await run(packed.folder, 'tar', '-tzf', tarball(name))).split('\n');
    expect(files).toEqual(expect.arrayContaining(['package/README.md', 'package/LICENSE']));
  },
);

test.each(Object.keys(USES))(
  '%s installs only what it needs, and runs by import, by require and bundled',
  { timeout: 300_000 },
  async (name) => {
    using project = new UserProject();
    const ours = [...companionsOf(name), name];
    await project.install(...ours.map(tarball));
    expect(readdirSync(join(project.folder, 'node_modules/@vibe'))).toEqual(ours.toSorted());
    const installed = Object.keys(manifestAt(repository).dependencies).filter(
      (dependency) => !dependency.startsWith('@vibe/') && project.has(dependency),
    );
    expect(installed.sort()).toEqual(dependenciesOf(ours).sort());
    await project.expectToUse(name);

    // Where there are no modules, so the bundle must hold everything.
    using elsewhere = new UserProject();
    for (const [format, file] of [
      ['esm', 'bundle.mjs'],
      ['cjs', 'bundle.cjs'],
    ]) {
      const entryPoints = [join(project.folder, 'program.mjs')];
      await build({
        entryPoints,
        bundle: true,
        platform: 'node',
        format,
        outfile: join(elsewhere.folder, file),
        logLevel: 'error',
      });
      await elsewhere.expectToRun(file);
    }
  },
);

test(
  'a TypeScript library can export what it makes, as an ES module and as CommonJS',
  { timeout: 300_000 },
  async () => {
    using project = new UserProject();
    await project.install(...PACKAGES.map(tarball));
    const source = `
    import * as api from '@vibe/api';
    import { WebConsole } from '@vibe/console';
    import { JmxBackend, MBeanExporter } from '@vibe/backend-jmx';
    import { measure } from '@vibe/measure';
    export const jmx = JmxBackend.builder().build();
    export const vibe = api.Vibe.builder().withBackend(WebConsole.builder().withJmx(jmx).build()).build();
    export const timers = api.Family.of(['route'], () => api.Timer.builder().build());
    export const merged = api.Probe.merged().add('memory', api.NodeProbes.memory()).add('late', async () => 1).build();
    export const rate = new api.Counter().apply(api.Change.perSecond());
    export const sampler = api.TimeSampler.forProbe(rate).build();
    export const check = api.Check.builder().whenTimeSampler(sampler).is(api.Conditions.above(1)).build();
    export const events = vibe.export(api.Events.builder<Error>().build()).at('events').done();
    export const others = [api.Average.average(), api.NodeProbes.eventLoopDelay(), measure.point('a'), measure.managed()];
    export const registration = new MBeanExporter(jmx.server).register({});`;
    project.write('library.mts', source);
    project.write('library.cts', source);
    const types = ['--typeRoots', join(repository, 'node_modules/@types'), '--types', 'node'];
    const options = ['--strict', '--declaration', '--module', 'nodenext', '--target', 'es2022', ...types];
    expect(await run(project.folder, tool('tsc'), ...options, 'library.mts', 'library.cts')).toBe('');
  },
);

test("a third party's backend passes the kit under node:test", { timeout: 300_000 }, async () => {
  using project = new UserProject();
  cpSync(join(repository, 'examples/custom-backend'), project.folder, { recursive: true });
  await project.install('--save-dev', tarball('api'), tarball('backend-testkit'));
  const output = await project.node('--test', '--test-reporter=tap', 'test/contract.js');
  expect(output).toMatch(/^# pass [1-9]\d\n# fail 0$/m);
});

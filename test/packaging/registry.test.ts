import { cpSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { repository } from '../support/child.js';
import { hostTool, tarballsOf } from '../support/installs.js';
import { freePort } from '../support/ports.js';
import { startServerProcess } from '../support/server-process.js';
import { UserProject } from '../support/user-project.js';
import { manifestAt, PACKAGES, run, runWith } from '../support/workspace.js';
import { expectAgentDefaults, installFrom } from './agent.js';
import { managerIn, MANAGERS } from './managers.js';
import { expectToUse } from './programs.js';

const team = new UserProject();
const url = `http://127.0.0.1:${await freePort()}/`;
const versionOf = (name) => manifestAt(repository, 'packages', name).version;
let verdaccio, firstOutput;

// Past the script that builds first, which would rewrite files that other tests are loading.
async function publish(...tarballs) {
  const run = runWith({ npm_config_userconfig: join(team.folder, 'npmrc'), REGISTRY_TOKEN: '' });
  return (await run(repository, 'npm', 'run', '--ignore-scripts', 'publish-to', '--', url, ...tarballs)).stdout;
}

/** Packs the package in this folder of the team's, with changes to its manifest. */
async function repack(folder, changes) {
  team.write(
    `${folder}/package/package.json`,
    JSON.stringify({ ...manifestAt(team.folder, folder, 'package'), ...changes }),
  );
  await run(team.folder, 'tar', '-czf', `${folder}.tgz`, '-C', folder, 'package');
  return join(team.folder, `${folder}.tgz`);
}

beforeAll(async () => {
  const settings = {
    storage: './storage',
    auth: { htpasswd: { file: './htpasswd' } },
    uplinks: {},
    packages: { '**': { access: '$all', publish: '$authenticated' } },
    web: { enable: false },
  };
  team.write('verdaccio.yaml', JSON.stringify(settings));
  const args = [
    await hostTool('verdaccio/bin/verdaccio'),
    '--config',
    join(team.folder, 'verdaccio.yaml'),
    '--listen',
    url,
  ];
  verdaccio = await startServerProcess(process.execPath, args, `${url}-/ping`);

  // What `npm login` asks for and saves.
  const body = JSON.stringify({ name: 'team', password: 'a-password' });
  const headers = { 'content-type': 'application/json' };
  const { token } = await (await fetch(`${url}-/user/org.couchdb.user:team`, { method: 'PUT', headers, body })).json();
  team.write('npmrc', `${url.replace('http:', '')}:_authToken="${token}"\n`);
  firstOutput = await publish();
});

afterAll(async () => {
  await verdaccio?.kill();
  team[Symbol.dispose]();
});

test('one command publishes every package, and a second time has nothing to do', async () => {
  expect(firstOutput.match(/^Published/gm)).toHaveLength(PACKAGES.length);
  expect((await publish(...(await tarballsOf()))).match(/is there already/g)).toHaveLength(PACKAGES.length);
});

test.each(MANAGERS)('%s installs by name', async (name) => {
  using project = new UserProject();
  const manager = await managerIn(project, name, { ownRegistry: url });
  await manager.add('@vibe/api', '@vibe/backend-logging');
  await expectToUse(project, 'backend-logging', manager.runner, manager.variables);
});

test.each(['npm', 'pnpm', 'Yarn 4'])("with %s, the manual's install is enough for the agent", async (name) => {
  using project = new UserProject();
  const manager = await managerIn(project, name, { ownRegistry: url });
  await manager.add(...installFrom("your team's registry"));
  await expectAgentDefaults(project, manager);
});

test("one backend stays pinned while another is upgraded, and a third party's runs beside them", async () => {
  using project = new UserProject();
  const npm = (...args) => run(project.folder, 'npm', ...args);
  await npm('config', 'set', '--location=project', `@vibe:registry=${url}`, `@acme:registry=${url}`);
  await npm('install', '@vibe/api', '@vibe/backend-testkit');
  await npm('install', '--save-exact', '@vibe/backend-prometheus');

  const newer = versionOf('backend-testkit').replace(/\d+$/, '999');
  const tarballs = [];
  for (const name of ['backend-prometheus', 'backend-testkit']) {
    mkdirSync(join(team.folder, name));
    await run(team.folder, 'tar', '-xzf', ...(await tarballsOf([name])), '-C', name);
    tarballs.push(await repack(name, { version: versionOf(name).replace(/\d+$/, '999') }));
  }
  cpSync(join(repository, 'examples/custom-backend'), join(team.folder, 'acme/package'), { recursive: true });
  await publish(...tarballs, await repack('acme', { name: '@acme/json-lines' }));
  await npm('update', '--prefer-online');
  await npm('install', '@acme/json-lines');

  const installed = (name) => manifestAt(project.folder, 'node_modules/@vibe', name).version;
  expect([installed('backend-prometheus'), installed('backend-testkit')]).toEqual([
    versionOf('backend-prometheus'),
    newer,
  ]);
  expect((await npm('ls', '--all', '--parseable', '@vibe/api')).trim().split('\n')).toHaveLength(1);
  project.write(
    'app.mjs',
    `import { readFileSync } from 'node:fs';
    import { JsonLinesBackend } from '@acme/json-lines';
    import { Counter, Vibe } from '@vibe/api';
    import { PrometheusBackend } from '@vibe/backend-prometheus';
    import { MemoryBackend } from '@vibe/backend-testkit';
    const [prometheus, memory] = [PrometheusBackend.builder().build(), new MemoryBackend()];
    const vibe = Vibe.builder().withBackend(prometheus).withBackend(memory).withBackend(new JsonLinesBackend('lines')).build();
    vibe.export(new Counter()).at('jobs').done().get().increase(3);
    const scraped = /^jobs_total (.*)/m.exec(await prometheus.metrics())[1];
    await vibe.destroy();
    console.log(scraped, String(memory.lastValue('jobs')), /"value":(\\d+)}\\n$/.exec(readFileSync('lines', 'utf8'))[1]);`,
  );
  expect(await project.node('app.mjs')).toBe('3 3 3\n');
});

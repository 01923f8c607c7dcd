import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { repository } from '../support/child.js';
import { hostTool, projectWithEverything, runtime } from '../support/installs.js';
import { freePort } from '../support/ports.js';
import { blocksIn } from '../support/user-project.js';
import { runWith } from '../support/workspace.js';

const NODE_OPTIONS = '--import @vibe/agent';
const SERVICE = `
  import { createServer, get } from 'node:http';
  import { vibe } from '@vibe/agent';
  vibe.export(() => process.pid).at('pid').done();
  const server = createServer((_, response) => response.end());
  server.listen({ port: 0, host: '127.0.0.1', exclusive: true }, () =>
    setInterval(() => get({ host: '127.0.0.1', port: server.address().port, agent: false }, (it) => it.resume()), 200));`;

const project = await projectWithEverything();
const eventually = (assertion) => vi.waitFor(assertion, { timeout: 60_000, interval: 100 });

beforeAll(() => {
  project.write('package.json', JSON.stringify({ private: true, type: 'module', scripts: { start: 'node app.js' } }));
  project.write('yarn.lock', '');
  project.write('app.js', SERVICE);
  project.write('typed.ts', `${SERVICE}\nexport const typed: number = 1;`);
});

/** The id of the process whose own export and whose requests are served on this port. */
const watchedAt = (port) =>
  eventually(async () => {
    const scrape = await (await fetch(`http://127.0.0.1:${port}/metrics`)).text();
    expect(scrape).toMatch(/^http_server_request_duration_seconds_count{.*} [1-9]/m);
    return Number(/^pid(?:{worker="\d"})? (\d+)$/m.exec(scrape)[1]);
  });

/** In a process group of its own, so that all that it starts ends with the test. */
function launch([program, ...args], variables, cwd = project.folder) {
  const env = { ...process.env, npm_config_update_notifier: 'false', NO_UPDATE_NOTIFIER: '1', ...variables };
  const child = spawn(program, args, { cwd, env, detached: true });
  const output = { text: '' };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output.text += text));
  onTestFinished(() => void (child.exitCode ?? child.signalCode ?? process.kill(-child.pid, 'SIGKILL')));
  return { child, output };
}

const node = async (tool, ...args) => [process.execPath, await hostTool(tool), ...args];
const TSX = 'tsx/dist/cli.mjs';
const NODEMON = 'nodemon/bin/nodemon.js';

test.each([
  ['npm', async () => ['npm', 'start'], { NODE_OPTIONS }],
  ['Yarn', () => node('yarn/bin/yarn.js', '--offline', 'start'), { NODE_OPTIONS }],
  ['nodemon', () => node(NODEMON, 'app.js'), { NODE_OPTIONS }],
  ['nodemon, with the flag', () => node(NODEMON, '--import=@vibe/agent', 'app.js'), {}],
  ['tsx', () => node(TSX, 'typed.ts'), { NODE_OPTIONS }],
  ['tsx watch, with --require', () => node(TSX, 'watch', 'typed.ts'), { NODE_OPTIONS: '--require @vibe/agent' }],
  ['tsx, with the flag', () => node(TSX, '--import', '@vibe/agent', 'typed.ts'), {}],
  ['tsx, as a first import', () => node(TSX, 'typed.ts'), {}],
  ['node --watch', async () => [process.execPath, '--watch', 'app.js'], { NODE_OPTIONS }],
])('under %s the program is watched, and nothing else', async (_, command, variables) => {
  const port = await freePort();
  const { child, output } = launch(await command(), { ...variables, VIBE_PROMETHEUS_PORT: `${port}` });
  expect(await watchedAt(port)).not.toBe(child.pid);
  expect(output.text.match(/Vibe.*?\/metrics|Vibe.*/g)).toEqual([
    `Vibe: Prometheus on http://127.0.0.1:${port}/metrics`,
  ]);
});

test.each([
  ['bun', ['--no-install']],
  ['deno', ['run', '-A', '--cached-only']],
])('in %s, as a first import, it times requests', async (name, args) => {
  using own = await projectWithEverything();
  own.write('.npmrc', blocksIn('install.md', 'ini')[1]);
  own.write('app.mjs', SERVICE);
  const [port, page] = [await freePort(), await freePort()];
  const quiet = { DO_NOT_TRACK: '1', DENO_NO_UPDATE_CHECK: '1', DENO_DIR: join(own.folder, '.deno') };
  const ports = { VIBE_PROMETHEUS_PORT: `${port}`, VIBE_CONSOLE_PORT: `${page}` };
  const { child, output } = launch([await runtime(name), ...args, 'app.mjs'], { ...quiet, ...ports }, own.folder);
  expect(await watchedAt(port)).toBe(child.pid);
  expect(await (await fetch(`http://127.0.0.1:${page}/`)).text()).toContain('<script');
  expect(output.text).toMatch(/^Vibe: console on .* Prometheus on .*\n$/);
});

test('after nodemon has restarted the program, the new process is watched', async () => {
  const port = await freePort();
  const { child } = launch(await node(NODEMON, 'app.js'), { NODE_OPTIONS, VIBE_PROMETHEUS_PORT: `${port}` });
  const before = await watchedAt(port);
  child.stdin.write('rs\n');
  await eventually(async () => expect(await watchedAt(port)).not.toBe(before));
});

test('under tsx, which has a hidden handler, SIGTERM gives the same end with a backend that pushes', async () => {
  project.write('idle.ts', `setInterval(() => {}, 1000); setTimeout(() => console.log('up'), 300);`);
  const mail = { VIBE_MAIL_URL: `smtp://127.0.0.1:${await freePort()}`, VIBE_MAIL_FROM: 'a@example.org' };
  const ends = [];
  for (const variables of [{}, { NODE_OPTIONS, ...mail, VIBE_MAIL_TO: 'b@example.org' }]) {
    const { child, output } = launch(await node(TSX, 'idle.ts'), variables);
    await eventually(() => expect(output.text).toMatch(/^up$/m));
    child.kill('SIGTERM');
    ends.push(await once(child, 'exit'));
  }
  expect(ends[1]).toEqual(ends[0]);
});

describe('under PM2', () => {
  // The daemon is this test's own, and checks for no update.
  const own = { PM2_HOME: join(project.folder, 'pm2'), PM2_DISCRETE_MODE: 'true', PM2_DISABLE_VERSION_CHECK: 'true' };
  const pm2 = (variables, ...args) =>
    runWith({ ...own, ...variables })(
      project.folder,
      process.execPath,
      join(repository, 'node_modules/.bin/pm2'),
      ...args,
    );
  afterAll(() => pm2({}, 'kill'));

  test.each([
    ['fork', 'NODE_OPTIONS'],
    ['cluster', 'NODE_OPTIONS'],
    ['fork', 'node_args'],
    ['cluster', 'node_args'],
  ])('in %s mode, by %s, the application is watched, also after a reload', async (mode, way) => {
    const [name, port] = [`${mode}-${way}`, await freePort()];
    const log = join(project.folder, `${name}.log`);
    const app = { name, script: 'app.js', exec_mode: mode, log_file: log, merge_logs: true };
    const preload = way === 'node_args' ? `['--import', require.resolve('@vibe/agent')]` : '[]';
    project.write(
      `${name}.config.cjs`,
      `module.exports = { apps: [{ ...${JSON.stringify(app)}, node_args: ${preload},
        env: { VIBE_PROMETHEUS_PORT: ${port}, VIBE_TAG: 'a=b' } }] };`,
    );
    const variables = way === 'NODE_OPTIONS' ? { NODE_OPTIONS } : {};
    await pm2({}, 'kill');
    const { stderr } = await pm2(variables, 'start', `${name}.config.cjs`);
    const before = await watchedAt(port);
    expect(before).toBe(Number((await pm2({}, 'pid', name)).stdout));
    await eventually(() => expect(readFileSync(log, 'utf8')).toMatch(/Did you mean VIBE_TAGS[^]*Prometheus on/));
    expect(stderr + readFileSync(join(own.PM2_HOME, 'pm2.log'))).not.toContain('Vibe:');

    await pm2(variables, 'reload', name);
    await eventually(async () => expect(await watchedAt(port)).not.toBe(before));
  });
});

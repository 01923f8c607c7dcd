import { cpSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { repository } from '../../../test/support/child.ts';
import { isLauncher } from '../src/process/launchers.ts';
import { AGENT, eventually, file, folder, FREE_PORTS, run, textAt, UNTIL_INPUT_ENDS } from './support.ts';

const SERVICE = `
  const server = process.getBuiltinModule('node:http').createServer((_, response) => response.end());
  server.listen(0, '127.0.0.1', () => console.log('http://127.0.0.1:' + server.address().port + '/'));`;

test.each([
  ['--import', [...AGENT, file(SERVICE)], {}],
  ['--require', ['--require', '@vibe/agent', file(SERVICE, 'cjs')], {}],
  ['NODE_OPTIONS', [file(SERVICE)], { NODE_OPTIONS: AGENT.join('=') }],
  ['a first import', [file(`import '@vibe/agent'; import '@vibe/http'; import '@vibe/console'; ${SERVICE}`)], {}],
  ['a first require', [file(`require('@vibe/agent'); ${SERVICE}`, 'cjs')], {}],
])('by %s, it shows the requests and the runtime', async (_, args, env) => {
  const app = run(args, {
    ...FREE_PORTS,
    VIBE_TAGS: 'service=shop, zone = a=b',
    VIBE_HTTP_IGNORE: '/up,/ready',
    ...env,
  });
  const url = await app.printed(/http\S+(?=\n)/);
  for (const path of ['up', 'ready?deep=1', 'upper']) await textAt(url + path);
  const scrape = await textAt(await app.address('Prometheus'));
  expect(scrape).toMatch(/^http_server_request_duration_seconds_count{.*service="shop".*} 1$/m);
  expect(scrape).toMatch(/^node_uptime_seconds{service="shop",zone="a=b"} /m);
  expect(await textAt(await app.address('console'))).toContain('<script');
  expect(app.output.stderr.split('\n')).toHaveLength(2);
});

test('every copy of the package gives one vibe, whose exports are served', async () => {
  const copy = join(folder, 'copy');
  for (const name of ['package.json', 'dist']) {
    cpSync(join(repository, 'packages/agent', name), join(copy, name), { recursive: true });
  }
  const source = `const { vibe } = require('@vibe/agent');
    console.log(require('./copy/dist/index.js').vibe === vibe, require('./copy/dist/index.cjs').vibe === vibe);
    vibe.export(() => 42).at('answer').done(); ${UNTIL_INPUT_ENDS}`;
  const app = run([...AGENT, file(source, 'cjs')], FREE_PORTS);
  expect(await app.printed(/.*\n/)).toBe('true true\n');
  expect(await textAt(await app.address('Prometheus'))).toMatch(/^answer 42$/m);
  expect(app.output.stderr.split('\n')).toHaveLength(2);
});

test.each([
  ['on the command line', AGENT, {}],
  ['in NODE_OPTIONS', [], { NODE_OPTIONS: AGENT.join('=') }],
])('given %s, it watches cluster workers, and not what they or the primary fork', async (_, flags, env) => {
  const child = file(`import cluster from 'node:cluster';
    if (cluster.isPrimary) cluster.fork(); else cluster.worker.disconnect();`);
  const source = `import cluster from 'node:cluster';
    import { fork } from 'node:child_process';
    import { vibe } from '@vibe/agent';
    vibe.export(() => 1).at(cluster.isPrimary ? 'primary' : 'worker').done();
    fork(${JSON.stringify(child)}).on('exit', () => console.log('ended'));
    if (cluster.isPrimary) cluster.fork();`;
  const app = run([...flags, file(source)], { VIBE_PROMETHEUS_PORT: '0', VIBE_CLUSTER: 'false', ...env });
  await app.printed(/ended\nended\n/);
  const urls = app.output.stderr.match(/http\S+/g);
  const roles = await Promise.all(urls.map(async (url) => /^(primary|worker) 1/m.exec(await textAt(url))[1]));
  expect(roles).toEqual(['primary', 'worker']);
});

test('a child process is watched if its marker is emptied', async () => {
  const source = `import { fork } from 'node:child_process';
    fork(${JSON.stringify(file(''))}, { env: { ...process.env, VIBE_AGENT_PID: '' } });`;
  const { stderr } = await run([...AGENT, file(source)], FREE_PORTS).exited;
  expect(stderr.match(/Prometheus on/g)).toHaveLength(2);
});

test('a missing package gets one line, and the rest runs', async () => {
  const cwd = mkdtempSync(join(tmpdir(), 'vibe-agent-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  mkdirSync(join(cwd, 'node_modules/@vibe'), { recursive: true });
  const install = (name) => {
    for (const part of ['package.json', 'dist']) {
      cpSync(join(repository, 'packages', name, part), join(cwd, 'node_modules/@vibe', name, part), {
        recursive: true,
      });
    }
  };
  const start = () => run([...AGENT, file(`console.log('ran');`)], { ...FREE_PORTS, VIBE_LOG: 'info' }, { cwd }).exited;
  const missing = (name) => `@vibe/${name} is not installed. Install it as you did @vibe/agent.`;

  install('agent');
  expect(await start()).toMatchObject({
    code: 0,
    stdout: 'ran\n',
    stderr: `Vibe: The agent is off: ${missing('api')}\n`,
  });

  ['api', 'backend-prometheus'].forEach(install);
  const { code, stdout, stderr } = await start();
  expect([code, stdout]).toEqual([0, 'ran\n']);
  expect(stderr.trim().split('\n')).toEqual([
    `Vibe: JMX is off, and so is the console: ${missing('backend-jmx')}`,
    `Vibe: The log is off: ${missing('backend-logging')}`,
    `Vibe: The timing of HTTP is off: ${missing('http')}`,
    expect.stringMatching(/^Vibe: Prometheus on /),
  ]);
});

test('its defaults load neither fetch, TLS, crypto nor zlib', async () => {
  const app = run([...AGENT, file(`console.log(process.moduleLoadList.join('\\n'));`, 'cjs')], FREE_PORTS);
  await eventually(() => expect(app.output.stdout).toContain('NativeModule http\n'));
  expect((await app.exited).stdout).not.toMatch(/undici|NativeModule (?:https|crypto|zlib)$/m);
});

test.each([
  ['/usr/lib/node_modules/npm/bin/npm-cli.js', true],
  ['/usr/share/nodejs/npm/bin/npx-cli.js', true],
  ['/opt/yarn-v1.22.22/bin/yarn.js', true],
  ['/app/.yarn/releases/yarn-4.18.1.cjs', true],
  ['C:\\app\\node_modules\\.pnpm\\tsx@4.23.16\\node_modules\\tsx\\dist\\cli.mjs', true],
  ['/app/node_modules/pm2/lib/Daemon.js', true],
  ['/app/node_modules/pm2/lib/ProcessContainerFork.js', false],
  ['/app/node_modules/next/dist/bin/next', false],
  ['/home/nodemon/npm/yarn.js', false],
  ['', false],
])('%s is a launcher: %s', (script, expected) => expect(isLauncher(script)).toBe(expected));

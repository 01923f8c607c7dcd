import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { logIn } from '../../packages/backend-jmx/test/raw-client.ts';
import { repository, startNode } from '../support/child.ts';
import { freePort } from '../support/ports.ts';

const root = mkdtempSync(join(tmpdir(), 'vibe-pm2-'));
const AGENT = join(repository, 'packages/backend-jmx/dist/agent.js');
const LOGIN = { user: 'ops', password: 'secret' };
const eventually = (assertion) => vi.waitFor(assertion, { timeout: 30_000, interval: 100 });

/** The daemon is this test's own, runs in another folder than the applications, and checks for no update. */
async function pm2(...args) {
  const env = { PM2_HOME: join(root, 'home'), PM2_DISCRETE_MODE: 'true', PM2_DISABLE_VERSION_CHECK: 'true' };
  const program = join(repository, 'node_modules/pm2/bin/pm2');
  const { code, stdout, stderr } = await startNode([program, ...args], { env, cwd: root }).exited;
  if (code !== 0) throw new Error(stdout + stderr);
}

beforeAll(() => pm2('ping'));
afterAll(() => pm2('kill').finally(() => rmSync(root, { recursive: true })));

async function startApp(name, passwordFile) {
  const cwd = join(root, name);
  const [rmi, http] = [await freePort(), await freePort()];
  const env = {
    VIBE_JMX_PORT: rmi,
    VIBE_JMX_HTTP_PORT: http,
    VIBE_JMX_USER: 'ops',
    VIBE_JMX_PASSWORD_FILE: passwordFile,
  };
  const log = join(cwd, 'log');
  const app = { name, cwd, env, script: 'app.js', exec_mode: 'cluster', node_args: ['--import', AGENT], log_file: log };
  mkdirSync(cwd);
  writeFileSync(join(cwd, 'password'), 'secret\n');
  writeFileSync(
    join(cwd, 'app.js'),
    `require('node:http').createServer().listen(0, '127.0.0.1', () => console.log('up'));`,
  );
  writeFileSync(join(cwd, 'ecosystem.json'), JSON.stringify({ apps: [{ ...app, merge_logs: true }] }));
  await pm2('start', join(cwd, 'ecosystem.json'));
  await eventually(() => expect(readFileSync(log, 'utf8')).toContain('up'));
  return { rmi, http, log: () => readFileSync(log, 'utf8') };
}

test("in cluster mode the agent obeys the ecosystem file's env, and has its ports back after a reload", async () => {
  const { rmi, http } = await startApp('shop', 'password');
  const url = `http://127.0.0.1:${http}/jolokia/read/java.lang:type=Runtime/Pid`;
  const pid = async () =>
    (await (await fetch(url, { headers: { authorization: `Basic ${btoa('ops:secret')}` } })).json()).value;
  const before = await eventually(pid);
  expect((await fetch(url)).status).toBe(401);
  await expect(logIn(rmi)).rejects.toThrow('credentials required');

  await pm2('reload', 'shop');
  await eventually(async () => expect(await pid()).not.toBe(before));
  expect(await (await eventually(() => logIn(rmi, LOGIN))).call('getDefaultDomain', null)).toBe('DefaultDomain');
});

test('a login that cannot be set up opens no port, and the application runs and logs why', async () => {
  const { rmi, http, log } = await startApp('broken', 'missing');
  for (const port of [rmi, http])
    await expect(connect(port, '127.0.0.1').end().toArray()).rejects.toThrow('ECONNREFUSED');
  await eventually(() => expect(log()).toContain('VIBE_JMX_PASSWORD_FILE: ENOENT'));
});

import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { repository, startNode } from '../../../test/support/child.ts';
import { backendFrom } from '../src/agent/environment.js';
import { ObjectName } from '../src/index.js';
import { javaName } from '../src/remote/to-java.js';
import { connectJmx, eventually, serve, shareJvm } from './java-fixture.js';
import { logIn } from './raw-client.js';

const jvm = shareJvm();
const folder = mkdtempSync(join(tmpdir(), 'vibe-agent-'));
afterAll(() => rmSync(folder, { recursive: true }));

const AGENT = ['--import', '@vibe/backend-jmx/agent'];
const UNTIL_INPUT_ENDS = 'process.stdin.resume();';
let files = 0;

function file(content, extension = 'mjs') {
  const path = join(folder, `${files++}.${extension}`);
  writeFileSync(path, content);
  return path;
}

function run(args, env = {}) {
  const started = startNode(args, { env: { VIBE_JMX_PORT: '0', ...env } });
  onTestFinished(() => void started.child.kill());
  const announced = (pattern) => eventually(() => pattern.exec(started.output.stderr)[0]);
  return { ...started, announced, url: () => announced(/service:jmx:\S+(?=\n)/) };
}

test('a program that knows nothing of Vibe is served, and a listening client does not keep it alive', async () => {
  const app = run([...AGENT, file(UNTIL_INPUT_ENDS)]);
  const client = await connectJmx(jvm, await app.url());
  await client.listen('JMImplementation:type=MBeanServerDelegate');
  expect(await client.get('java.lang:type=Runtime', 'Pid')).toBe(app.child.pid);
  app.child.stdin.end();
  expect(await app.exited).toMatchObject({ code: 0, stdout: '' });
});

test('nor does a client that has stopped reading', async () => {
  const app = run([
    '--input-type=module',
    '--eval',
    `import { Vibe } from '@vibe/api';
     import { JmxBackend } from '@vibe/backend-jmx';
     const jmx = JmxBackend.builder().withPort(0).build();
     const vibe = Vibe.builder().withBackend(jmx).build();
     vibe.export(() => (console.error('asked'), 'x'.repeat(30_000_000))).at('huge').done();
     await vibe.ready();
     console.error(jmx.port);
     ${UNTIL_INPUT_ENDS}`,
  ]);
  const client = await logIn(Number(await app.announced(/^\d+\n/)));
  client.socket
    .pause()
    .write(client.encode('getAttribute', javaName(ObjectName.parse('vibe:name=huge')), 'currentValue', null));
  await app.announced(/asked/);
  app.child.stdin.end();
  expect((await app.exited).code).toBe(0);
});

test('the variables set up a user and Jolokia', async () => {
  const env = {
    VIBE_JMX_USER: 'ops',
    VIBE_JMX_PASSWORD_FILE: file('secret\n', 'txt'),
    VIBE_JMX_ROLE: 'readonly',
    VIBE_JMX_HTTP_PORT: '0',
  };
  const app = run([...AGENT, file(UNTIL_INPUT_ENDS)], env);
  const url = await app.url();
  await expect(connectJmx(jvm, url)).rejects.toThrow('credentials required');
  const client = await connectJmx(jvm, url, { user: 'ops', password: 'secret' });
  await expect(client.invoke('java.lang:type=Memory', 'gc')).rejects.toThrow('readonly');
  const port = await app.announced(/(?<=Jolokia on port )\d+(?=,)/);
  const headers = { authorization: `Basic ${btoa('ops:secret')}` };
  const response = await fetch(`http://127.0.0.1:${port}/jolokia/read/java.lang:type=Runtime/Pid`, { headers });
  expect((await response.json()).value).toBe(app.child.pid);
});

test.each([
  ['on the command line', AGENT, {}],
  ['in NODE_OPTIONS', [], { NODE_OPTIONS: AGENT.join('=') }],
])('given %s, it stays out of workers and child processes', async (_, flags, env) => {
  const child = JSON.stringify(file(`setTimeout(() => console.log('ran'), 100);`));
  const parent = `import { fork } from 'node:child_process';
    import { Worker } from 'node:worker_threads';
    new Worker(${child});
    fork(${child});
    fork(${child}, { env: { VIBE_JMX_PORT: '0' } });`;
  const { code, stdout, stderr } = await run([...flags, file(parent)], env).exited;
  expect([code, stdout]).toEqual([0, 'ran\n'.repeat(3)]);
  expect(stderr).toMatch(/^Vibe: JMX on \S+\n$/);
});

test('the program runs on where the port is taken or a variable is wrong', async () => {
  const { jmx } = await serve();
  for (const [port, warning] of [
    [String(jmx.port), 'the port is in use'],
    ['many', 'VIBE_JMX_PORT: "many" is not a port'],
  ]) {
    const result = await run([...AGENT, file(`setTimeout(() => console.log('ran'), 100);`)], { VIBE_JMX_PORT: port })
      .exited;
    expect(result).toMatchObject({ code: 0, stdout: 'ran\n', stderr: expect.stringContaining(warning) });
  }
});

test.each([
  [{ HOST: '0.0.0.0' }, 'VIBE_JMX_ANONYMOUS=readonly'],
  [{ USER: 'ops' }, 'VIBE_JMX_PASSWORD must be set'],
  [{ PASSWORD: 'secret' }, 'VIBE_JMX_USER must be set'],
  [{ ANONYMOUS: 'true' }, 'VIBE_JMX_ANONYMOUS: The role must be'],
  [{ ADVERTISED_PORT: '1' }, 'needs VIBE_JMX_ADVERTISED_HOST'],
  [{ TLS_CERT: import.meta.filename }, 'VIBE_JMX_TLS_KEY must be set'],
  [{ TLS_KEY: join(folder, 'none') }, 'VIBE_JMX_TLS_KEY: ENOENT'],
])('half a set-up, %j, opens nothing', (variables, message) => {
  const environment = Object.fromEntries(Object.entries(variables).map(([name, value]) => [`VIBE_JMX_${name}`, value]));
  expect(() => backendFrom(environment)).toThrow(message);
});

test.each(['esm', 'cjs'])('it works bundled as %s', async (format) => {
  const stdin = { contents: `import '@vibe/backend-jmx/agent'; ${UNTIL_INPUT_ENDS}`, resolveDir: repository };
  const { outputFiles } = buildSync({ stdin, bundle: true, minify: true, platform: 'node', format, write: false });
  const app = run([file(outputFiles[0].text, format === 'esm' ? 'mjs' : 'cjs')]);
  const client = await connectJmx(jvm, await app.url());
  expect(await client.get('java.lang:type=ClassLoading', 'LoadedClassCount')).toBeGreaterThan(0);
});

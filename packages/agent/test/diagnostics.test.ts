import { cpSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { repository } from '../../../test/support/child.ts';
import { AGENT, file, folder, run, UNTIL_INPUT_ENDS } from './support.ts';

const WAITS = file(UNTIL_INPUT_ENDS);
const OPEN = { VIBE_CONSOLE_PORT: '0', VIBE_JMX_ANONYMOUS: 'readwrite', TMPDIR: folder };

async function exec(url, operation, ...args) {
  const body = JSON.stringify({ type: 'exec', mbean: 'vibe:type=Profiles', operation, arguments: args });
  return (await fetch(url, { method: 'POST', body })).json();
}
const jolokiaOf = async (app) => `${await app.address('console')}?api=jolokia`;

test('VIBE_WATCHDOG names the function that blocks', async () => {
  const path = file(`function priceOrders() { for (const end = Date.now() + 600; Date.now() < end; ); }
    setInterval(priceOrders, 1000);`);
  const app = run([...AGENT, path], { VIBE_WATCHDOG: '200ms', VIBE_LOG: 'warn', VIBE_CONSOLE_PORT: '0' });
  await app.said(/WARN +node\/blocks +The event loop was blocked for .* in priceOrders \(.*\.mjs:1:/);
});

test('it logs a block of ten thresholds, even with no backend', async () => {
  const env = { VIBE_WATCHDOG: '50', VIBE_CONSOLE_PORT: 'false', VIBE_PROMETHEUS_PORT: 'false' };
  const app = run([...AGENT, file('(function forEver() { for (;;); })();')], env);
  await app.said(/^Vibe: The event loop of process \d+ has been blocked for .*\n {4}at forEver /);
});

test.each([
  [{ VIBE_WATCHDOG: 'true' }, /The watchdog is off: VIBE_WATCHDOG: The value is not a duration/],
  [{ VIBE_WATCHDOG: '1' }, /The watchdog is off: VIBE_WATCHDOG: .* from 20 ms to an hour, but is 1\n/],
  [{ VIBE_HEAP_SNAPSHOTS: 'yes' }, /Heap snapshots are off: VIBE_HEAP_SNAPSHOTS: "yes" is neither true nor false/],
  [{ VIBE_HEAP_SNAPSHOTS: 'true' }, /VIBE_HEAP_SNAPSHOTS is set, but neither the console nor JMX runs/],
])('%j gets a line, and the program runs on', async (env, line) => {
  const { code, stderr } = await run([...AGENT, file('')], { VIBE_PROMETHEUS_PORT: '0', ...env }).exited;
  expect([code, stderr]).toEqual([0, expect.stringMatching(line)]);
});

test('profiles are offered, but loaded only when asked for, and snapshots are not granted', async () => {
  const source = `const isLoaded = () => Object.keys(require.cache).some((name) => name.includes('packages/diagnostics'));
    process.stdin.on('data', () => console.log(isLoaded()));`;
  const app = run([...AGENT, file(source, 'cjs')], OPEN);
  const url = await jolokiaOf(app);
  app.child.stdin.write('?');
  await app.printed(/^false\n/);
  expect((await exec(url, 'profileCpu', 1)).value).toMatch(/\.cpuprofile$/);
  expect((await exec(url, 'writeHeapSnapshot')).error).toContain('VIBE_HEAP_SNAPSHOTS=true');
  app.child.stdin.write('?');
  await app.printed(/^false\ntrue\n/);
});

test('VIBE_HEAP_SNAPSHOTS grants them to readwrite, and not to a locked console', async () => {
  const env = { VIBE_CONSOLE_PORT: '0', VIBE_JMX_HTTP_PORT: '0', VIBE_HEAP_SNAPSHOTS: 'true', TMPDIR: folder };
  const app = run([...AGENT, WAITS], env);
  expect(await exec(await jolokiaOf(app), 'writeHeapSnapshot')).toMatchObject({ status: 403 });
  const port = await app.said(/(?<=Jolokia on port )\d+/);
  const { value } = await exec(`http://127.0.0.1:${port}/jolokia`, 'writeHeapSnapshot');
  expect(readdirSync(dirname(value)).map((name) => join(dirname(value), name))).toContain(value);
});

test('without the package, only a variable that needs it gets a line', async () => {
  const cwd = mkdtempSync(join(tmpdir(), 'vibe-agent-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  for (const name of ['agent', 'api', 'http', 'console', 'backend-jmx']) {
    for (const part of ['package.json', 'dist']) {
      cpSync(join(repository, 'packages', name, part), join(cwd, 'node_modules/@vibe', name, part), {
        recursive: true,
      });
    }
  }
  const quiet = run([...AGENT, '--eval', UNTIL_INPUT_ENDS], OPEN, { cwd });
  expect(await exec(await jolokiaOf(quiet), 'profileCpu', 1)).toMatchObject({ status: 404 });
  expect(quiet.output.stderr).not.toContain('diagnostics');

  const asking = run([...AGENT, '--eval', ''], { ...OPEN, VIBE_WATCHDOG: '1s', VIBE_HEAP_SNAPSHOTS: 'true' }, { cwd });
  expect((await asking.exited).stderr.match(/^.*(?=: @vibe\/diagnostics is not installed)/gm)).toEqual([
    'Vibe: The watchdog is off',
    'Vibe: Profiling is off',
  ]);
});

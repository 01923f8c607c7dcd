import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { repository, runScript } from '../../../../test/support/child.js';

/** Exports the runtime's figures, and gives `scrape()`, which reads the plain probes among them. */
const SET_UP = `const { NodeProbes, Vibe } = await import('@vibe/api');
  const { setTimeout: sleep } = await import('node:timers/promises');
  const probes = {};
  const exportProbe = ({ path }, probe) => void (probes[path.slice('node/'.length)] = probe);
  NodeProbes.exportTo(Vibe.builder().withBackend({ exportProbe }).build());
  async function scrape() {
    const values = {};
    for (const path in probes) values[path] = (await probes[path].read()) ?? null;
    return values;
  }
  const blocked = () => probes['eventLoop/blockedTime'].read();
  const block = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
  const print = (value) => console.log(JSON.stringify(value));`;

const missing = (values) => Object.keys(values).filter((path) => values[path] === null);

async function printed(script, before = '') {
  const { stdout, stderr } = await runScript(`${before}; ${SET_UP} ${script}`);
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

test.each([
  ['this kernel', ''],
  ['a kernel that does not count them', 'fs.statSync = () => ({ size: 0 });'],
])('a process that is out of file descriptors keeps its figures, on %s', (_, kernel) => {
  const script = `import fs from 'node:fs'; ${SET_UP} ${kernel}
    process.stdout.write('');
    try { for (;;) fs.openSync('/dev/null'); } catch {}
    print(await scrape());`;
  const args = ['-c', 'ulimit -n 200; exec "$0" --input-type=module -e "$1"', process.execPath, script];
  const values = JSON.parse(spawnSync('sh', args, { cwd: repository, encoding: 'utf8' }).stdout);
  expect(missing(values)).toEqual(['memory/rss', 'memory/arrayBuffers']);
  // It may have inherited a descriptor whose number is above the limit.
  expect(values.openFiles).toBeCloseTo(200, -1);
});

test('a stall stays in the blocked time, once, however late it is read', async () => {
  const [before, during, after, elapsed] = await printed(`await sleep(1);
    const [start, before] = [performance.now(), blocked()];
    block(300);
    const during = blocked();
    await sleep(200);
    print([before, during, blocked(), performance.now() - start]);`);
  expect(during - before).toBeGreaterThan(275);
  expect(after).toBeGreaterThanOrEqual(during);
  expect(after - before).toBeLessThan(elapsed);
});

test('an idle process adds no blocked time, even if it is paused', async () => {
  // The best of several tries, as a loaded machine may hold the process up in the middle of a callback.
  const least = await printed(`const { spawn } = await import('node:child_process');
    let least = Infinity;
    for (let tries = 0; tries < 10 && least > 0; tries++) {
      const pauser = spawn('sh', ['-c', 'sleep 0.1; kill -STOP $PPID; sleep 0.2; kill -CONT $PPID']);
      const ended = new Promise((resolve) => pauser.on('exit', resolve));
      await sleep(50);
      const before = blocked();
      await ended;
      await sleep(50);
      least = Math.min(least, blocked() - before);
    }
    print(least);`);
  expect(least).toBe(0);
});

test('the timer and the observer keep no request in memory', async () => {
  const isKept = await printed(
    `const storage = new (await import('node:async_hooks')).AsyncLocalStorage();
    const start = (request) => storage.run(request, () => (blocked(), probes['gc/collections'].read(), new WeakRef(request)));
    const request = start({});
    await sleep(50);
    (await import('node:vm')).runInNewContext('gc')();
    print(request.deref() !== undefined);`,
    `(await import('node:v8')).setFlagsFromString('--expose-gc')`,
  );
  expect(isKept).toBe(false);
});

test("the figures need none of the global timers, which are a browser's under jsdom", async () => {
  const script = `const delay = NodeProbes.eventLoopDelay().create();
    await sleep(60);
    print(delay.sample().max >= 0);
    delay.release();`;
  expect(await printed(script, 'globalThis.setInterval = () => 1')).toBe(true);
});

// Only the name is a stand-in here. What each runtime leaves at 0, or makes up, was seen on Bun 1.5.0 and Deno 2.9.6.
test.each([
  ['bun', ['memory/heapLimit', 'memory/heapUsage', 'gc/collections', 'gc/pauseTime', 'activeResources']],
  ['deno', ['memory/arrayBuffers', 'gc/collections', 'gc/pauseTime']],
])('a figure that %s does not give has no value', async (runtime, paths) => {
  expect(missing(await printed('print(await scrape())', `process.versions.${runtime} = '1'`))).toEqual(paths);
});

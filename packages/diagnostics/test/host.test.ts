import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Watchdog } from '@vibe/diagnostics';
import { expect, test } from 'vitest';
import { newFolder, resultOf, start, writeProgram } from './support.ts';

const PERMISSION = process.allowedNodeEnvironmentFlags.has('--permission')
  ? '--permission'
  : '--experimental-permission';

test('it keeps no process alive, and leaves the exit code alone', async () => {
  const path = writeProgram(`eager('1h').build().addListener(() => {}); await sleep(200); process.exitCode = 7;`);
  expect(await start(path).exited).toMatchObject({ code: 7, stdout: '', stderr: '' });
});

test.each([
  ['runs out of work', `blocks.addListener(({ data }) => print(data.duration >= 400));`, ''],
  [
    'flushes and exits',
    `const memory = new MemoryBackend(), vibe = Vibe.builder().withBackend(memory).build();
     vibe.export(blocks).at('blocks').done();`,
    `await vibe.flush(); print(memory.events.at(-1).data.duration >= 400); process.exit();`,
  ],
])('the last block of a process that %s is told', async (_, before, after) => {
  const source = `import { Vibe } from '@vibe/api'; import { MemoryBackend } from '@vibe/backend-testkit';
    const blocks = eager(300).build(); ${before} await sleep(100); spin(500); ${after}`;
  expect((await start(writeProgram(source)).exited).stdout).toMatch(/true\n$/);
});

test('an exit in the middle of a capture prints nothing', async () => {
  // The capture begins within the native call, and can end only after it.
  const path = writeProgram(`
    import { execFileSync } from 'node:child_process';
    eager(50).build().addListener(() => {});
    await sleep(300);
    execFileSync('sleep', ['0.3']);
    process.exit(3);`);
  for (let round = 0; round < 3; round++) {
    for (const ended of await Promise.all([start(path).exited, start(path).exited])) {
      expect(ended).toMatchObject({ code: 3, stderr: '' });
    }
  }
});

test('it has a thread only while it is heard, and can be heard again', async () => {
  const result = await resultOf(`
    import { Vibe } from '@vibe/api';
    import { MemoryBackend } from '@vibe/backend-testkit';
    const ends = [];
    process.on('worker', (worker) => ends.push(new Promise((resolve) => worker.on('exit', resolve))));
    const keepAlive = setInterval(() => {}, 1000);
    const listeners = process.listenerCount('exit');
    const blocks = eager().build();
    await sleep(1);
    const unheard = ends.length;
    const vibe = Vibe.builder().withBackend(new MemoryBackend()).build();
    vibe.export(blocks).at('blocks').done();
    blocks.addListener(() => {}).release();
    await sleep(1);
    const exported = ends.length;
    await vibe.destroy();
    await ends[0];
    const { data } = await blockUntil(blocks, () => spin(500), ({ data }) => data.exact);
    await Promise.all(ends);
    clearInterval(keepAlive);
    print([unheard, exported, ends.length, data.frames[0].functionName, process.listenerCount('exit') - listeners]);`);
  expect(result).toEqual([0, 1, 2, 'spin', 0]);
});

test("its thread runs none of the application's preloads", async () => {
  const preload = join(newFolder(), 'preload.cjs');
  writeFileSync(preload, `require('node:fs').writeSync(1, 'loaded;');`);
  const path = writeProgram(`await blockUntil(eager().build(), () => spin(500), ({ data }) => data.exact);`);
  const { stdout } = await start(path, ['--require', preload], { NODE_OPTIONS: `--require "${preload}"` }).exited;
  expect(stdout).toBe('loaded;');
});

test("a capture runs none of the application's code", async () => {
  const calls = await resultOf(
    `import { createHook } from 'node:async_hooks';
    const calls = [];
    let isBlocked = false;
    const note = (name) => () => void (isBlocked && calls.push(name));
    createHook({ init: note('init'), before: note('before') }).enable();
    process.on('uncaughtException', note('uncaught'));
    function block() {
      queueMicrotask(note('microtask'));
      process.nextTick(note('tick'));
      Error.prepareStackTrace = note('prepareStackTrace');
      isBlocked = true;
      spin(500);
      isBlocked = false;
    }
    await blockUntil(eager().build(), block, ({ data }) => data.exact);
    print(calls);`,
  );
  expect(calls).toEqual([]);
});

test('it stands down while the inspector is open, says so once, and resumes', async () => {
  const path = writeProgram(`
    import inspector from 'node:inspector';
    const [codes, blocks] = [[], eager().logAfter('1m').build()];
    onError(({ code }) => codes.push(code));
    blocks.addListener(() => {});
    for (let i = 0; i < 2; i++) { spin(400); await sleep(100); }
    const whileOpen = blocks.getTotalEventsProbe().read();
    inspector.close();
    const { data } = await blockUntil(blocks, () => spin(500), ({ data }) => data.exact);
    print([codes, whileOpen, data.frames[0].functionName]);`);
  const { stdout } = await start(path, ['--inspect=127.0.0.1:0']).exited;
  expect(JSON.parse(stdout)).toEqual([['VIBE_WATCHDOG_DEBUGGER'], 0, 'spin']);
});

const WITHOUT_STACKS = `
  const [reports, blocks] = [[], eager().build()];
  onError(({ code, message }) => reports.push(code + ' ' + message));
  await blockUntil(blocks, () => spin(300), () => true);
  const { data, message } = await blockUntil(blocks, () => spin(300), () => true);
  print({ reports, data, message });`;

test.each([
  ['threads are forbidden', WITHOUT_STACKS, [PERMISSION, '--allow-fs-read=*', '--no-warnings'], /restricted/],
  [
    'the inspector is forbidden',
    WITHOUT_STACKS,
    [PERMISSION, '--allow-fs-read=*', '--allow-worker', '--no-warnings'],
    /restricted/,
  ],
  [
    'it is not the main thread',
    `import { isMainThread, Worker } from 'node:worker_threads';
    if (isMainThread) new Worker(import.meta.filename); else { ${WITHOUT_STACKS} }`,
    [],
    /main thread/,
  ],
])('where %s, it says so once, and tells of blocks without stacks', async (_, source, flags, reason) => {
  const { reports, data, message } = await resultOf(source, flags);
  expect(reports).toEqual([expect.stringMatching(/^VIBE_WATCHDOG_NO_STACKS The watchdog: /)]);
  expect(reports[0]).toMatch(reason);
  expect(data).toMatchObject({ frames: [], exact: false });
  expect(message).toMatch(/There is no stack: .*none can be taken here$/);
});

test('many captures, also during profiles, change no result and crash nothing', { timeout: 170_000 }, async () => {
  const path = writeProgram(`
    import assert from 'node:assert';
    import { createHash } from 'node:crypto';
    const numbers = Array.from({ length: 30_000 }, (_, i) => (i * 7919) % 10_007);
    const WORK = {
      regex: () => [/^(a+)+$/.test('a'.repeat(19) + '!'), 'ab'.repeat(20_000).replace(/(a)(b)/g, '$2$1').length],
      sort: () => numbers.toSorted((a, b) => a - b).join(),
      loop() { let x = 1; for (let i = 0; i < 2e6; i++) x = (Math.imul(x, 31) + i) | 0; return x; },
      json: () => JSON.stringify(JSON.parse(JSON.stringify(numbers), (_, value) => value)),
      bigint: () => String(3n ** 40_000n),
      throwing() { let caught = 0; for (let i = 0; i < 2000; i++) try { null[i]; } catch (error) { caught += error.message.length; } return caught; },
      garbage: () => [...new Map(numbers.map((n, i) => ['k' + n, { i }])).values()].reduce((sum, { i }) => sum + i, 0),
    };
    const digest = (work) => createHash('sha1').update(String(work())).digest('hex');
    const expected = Object.values(WORK).map(digest);

    let [captures, isDone] = [0, false];
    eager(20).build().addListener(({ data }) => (captures += Number(data.frames.length > 0)));
    const profiling = (async () => {
      for (let i = 0; !isDone; i++) await Profiles[i % 2 ? 'cpu' : 'allocations']().withDuration(300).writeTo(import.meta.filename + '.json');
    })();
    while (captures < 150) {
      for (const [i, work] of Object.values(WORK).entries()) {
        for (const end = Date.now() + 45; Date.now() < end; ) assert.equal(digest(work), expected[i]);
        await sleep(1);
      }
    }
    isDone = true;
    await profiling;
    print('ok');`);
  expect(await start(path, [], {}, 160_000).exited).toEqual({ code: 0, signal: null, stdout: '"ok"\n', stderr: '' });
});

test.each([
  [() => Watchdog.builder().withThreshold('soon' as never), /threshold must be a duration above zero.*'soon'/],
  [() => Watchdog.builder().withThreshold(5), /threshold must be from 20 ms to an hour, but is 5/],
  [() => Watchdog.builder().withThreshold('30d'), /threshold must be from 20 ms to an hour, but is '30d'/],
  [() => Watchdog.builder().withSeverity('LOUD' as never), /severity must be one of/],
  [() => Watchdog.builder().withCaptureInterval(-1), /between captures must be a duration of zero or more/],
  [() => Watchdog.builder().logAfter('500ms').build(), /at least the threshold of 1000 ms, but is 500/],
])('a wrong setting is refused: %#', (build, message) => expect(build).toThrow(message));

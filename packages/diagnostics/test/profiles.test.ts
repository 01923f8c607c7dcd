import { mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { runtimeFigures } from '@vibe/api/backend';
import { Profiles } from '@vibe/diagnostics';
import { build } from 'esbuild';
import { expect, onTestFinished, test, vi } from 'vitest';
import { newFolder, printedBy, resultOf, start, writeProgram } from './support.ts';

const modeOf = (path) => statSync(path).mode & 0o777;
const read = (path) => JSON.parse(readFileSync(path, 'utf8'));
const nodesOf = (node) => [node, ...node.children.flatMap(nodesOf)];

test("a CPU profile is in DevTools' format, at the places in the source, and its owner's alone", async () => {
  const path = writeProgram(
    `
    type Milliseconds = number;
    function priceOrders(time: Milliseconds) { for (const end = Date.now() + time; Date.now() < end; ); }
    process.umask(0);
    const written = Profiles.cpu().withDuration('500ms').writeTo(import.meta.dirname + '/cpu.cpuprofile');
    priceOrders(300);
    await written;
    print('ok');`,
    'app.ts',
  );
  const [outfile, file] = ['app.mjs', 'cpu.cpuprofile'].map((name) => join(dirname(path), name));
  await build({ entryPoints: [path], outfile, sourcemap: true });
  writeFileSync(file, 'older', { mode: 0o644 });
  await printedBy(outfile, ['--enable-source-maps']);

  const { nodes, samples, timeDeltas, startTime, endTime } = read(file);
  const hot = nodes.filter(({ callFrame }) => callFrame.functionName === 'priceOrders');
  expect(hot[0].callFrame).toMatchObject({ url: pathToFileURL(path).href, lineNumber: 2 });
  expect(samples.some((id) => hot.some((node) => node.id === id))).toBe(true);
  expect([nodes[0].callFrame.functionName, timeDeltas.length]).toEqual(['(root)', samples.length]);
  expect(endTime - startTime).toBeGreaterThan(490_000);
  expect(modeOf(file)).toBe(0o600);
  expect(readdirSync(dirname(path)).filter((name) => name.includes('partial'))).toEqual([]);
});

test('an allocation profile has the garbage too, unless it is of what is retained', async () => {
  const path = writeProgram(`
    const kept = [];
    function leak() { if (kept.length < 50) kept.push(new Array(200_000).fill(0)); }
    function litter() { for (let i = 0; i < 20; i++) globalThis.last = new Array(200_000).fill(0); globalThis.last = null; }
    const timer = setInterval(() => (leak(), litter(), gc()), 10);
    await Profiles.allocations().retainedOnly().withDuration(500).writeTo(import.meta.filename + '.retained');
    await Profiles.allocations().withDuration(500).writeTo(import.meta.filename + '.all');
    clearInterval(timer);
    print('ok');`);
  await printedBy(path, ['--expose-gc']);
  const bytesOf = (ending, name) =>
    nodesOf(read(path + ending).head)
      .filter(({ callFrame }) => callFrame.functionName === name)
      .flatMap(nodesOf)
      .reduce((sum, { selfSize }) => sum + selfSize, 0);
  expect(bytesOf('.retained', 'leak')).toBeGreaterThan(1e6);
  expect(bytesOf('.retained', 'litter')).toBe(0);
  expect(bytesOf('.all', 'litter')).toBeGreaterThan(1e7);
  expect(modeOf(`${path}.all`)).toBe(0o600);
});

test('a heap snapshot has the objects, also beside a watchdog, and can be forced where memory is short', async () => {
  const path = writeProgram(`
    import { runtimeFigures } from '@vibe/api/backend';
    globalThis.kept = new (class ForgottenCart {})();
    runtimeFigures.freeMemory = () => 0;
    process.umask(0);
    eager(20).build().addListener(() => {});
    await sleep(200);
    await Profiles.heapSnapshot().force().writeTo(import.meta.filename + '.heapsnapshot');
    print('ok');`);
  await printedBy(path);
  const { snapshot, strings } = read(`${path}.heapsnapshot`);
  expect([snapshot.node_count > 0, strings.includes('ForgottenCart')]).toEqual([true, true]);
  expect(modeOf(`${path}.heapsnapshot`)).toBe(0o600);
});

test('a snapshot is refused unless 16 times the heap is free', async () => {
  const folder = newFolder();
  const free = vi.spyOn(runtimeFigures, 'freeMemory').mockImplementation(() => 15 * process.memoryUsage().heapUsed);
  onTestFinished(() => free.mockRestore());
  await expect(Profiles.heapSnapshot().writeTo(join(folder, 'heap'))).rejects.toMatchObject({
    code: 'VIBE_SNAPSHOT_REFUSED',
    message: expect.stringMatching(/heap of \d+ MiB may take \d+ MiB of memory, and only \d+ MiB is free/),
  });
  expect(readdirSync(folder)).toEqual([]);
});

test('one is taken at a time, also across copies of the package', async () => {
  const folder = newFolder();
  const { Profiles: copy } = await import('../dist/index.js');
  const first = Profiles.cpu().withDuration(100).writeTo(join(folder, 'first'));
  const others = [Profiles.allocations(), Profiles.heapSnapshot(), copy.cpu()].map((other) =>
    other.writeTo(join(folder, 'other')).catch(({ code, message }) => `${code} ${message}`),
  );
  expect(await Promise.all(others)).toEqual(
    Array(3).fill('VIBE_PROFILE_BUSY The process is already taking a CPU profile. Try again once that has ended.'),
  );
  await first;
  await copy.cpu().withDuration(1).writeTo(join(folder, 'second'));
  expect(readdirSync(folder)).toEqual(['first', 'second']);
});

test('a path that cannot be written is refused before the profile is taken', async () => {
  const folder = newFolder();
  mkdirSync(join(folder, 'folder'));
  writeFileSync(join(folder, 'target'), 'precious');
  symlinkSync('target', join(folder, 'link'));
  for (const name of ['missing/cpu', 'folder', 'link']) {
    await expect(Profiles.cpu().withDuration('10m').writeTo(join(folder, name))).rejects.toMatchObject({
      code: 'VIBE_PROFILE_NOT_WRITTEN',
      message: expect.stringContaining(`Cannot write to ${join(folder, name)}: `),
    });
  }
  expect(readdirSync(folder)).toEqual(['folder', 'link', 'target']);
  expect(readFileSync(join(folder, 'target'), 'utf8')).toBe('precious');
});

test('a wrong duration or path is refused', async () => {
  expect(() => Profiles.cpu().withDuration('11m')).toThrow("must be at most 10 minutes, but is '11m'");
  expect(() => Profiles.allocations().withDuration(0)).toThrow('must be a duration above zero');
  await expect(Profiles.cpu().writeTo(undefined as never)).rejects.toThrow('must be the name of a file');
});

test('an exit during a profile prints nothing and leaves no file', async () => {
  const path = writeProgram(`
    void Profiles.cpu().writeTo(import.meta.filename + '.cpuprofile');
    await sleep(1000);
    process.exit(4);`);
  expect(await start(path).exited).toMatchObject({ code: 4, stderr: '' });
  expect(readdirSync(dirname(path))).toEqual(['app.mjs']);
});

test('where the inspector is forbidden, a profile says so', async () => {
  const flag = process.allowedNodeEnvironmentFlags.has('--permission') ? '--permission' : '--experimental-permission';
  const code = await resultOf(`await Profiles.cpu().writeTo('cpu').catch(({ code }) => print(code));`, [
    flag,
    '--allow-fs-read=*',
    '--no-warnings',
  ]);
  expect(code).toBe('VIBE_PROFILE_UNAVAILABLE');
});

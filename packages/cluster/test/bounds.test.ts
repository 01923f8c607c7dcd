import { rmSync } from 'node:fs';
import { Counter, Events, Family, Timer } from '@vibe/api';
import { expect, onTestFinished, test, vi } from 'vitest';
import { runScript } from '../../../test/support/child.ts';
import { Outbox } from '../src/member/outbox.ts';
import { CounterSeries } from '../src/member/series.ts';
import { eventually, exportAt, newDirectory, seriesAt, setUp } from './support/members.ts';

/** Runs a program that has `member(backend)` and `heap()`, and gives what it prints. */
async function measure(body) {
  const directory = newDirectory();
  onTestFinished(() => rmSync(directory, { recursive: true }));
  const { stdout, stderr } = await runScript(
    `import { Check, Counter, Events, onError, Timer, Vibe } from '@vibe/api';
    import { ClusterBackend } from '@vibe/cluster';
    const builder = () => ClusterBackend.builder().withName('shop').withDirectory(${JSON.stringify(directory)});
    const member = (backend) => Vibe.builder().withBackend(builder().withBackend(backend).build()).build();
    const heap = () => (gc(), gc(), process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers);
    ${body}`,
    // Compiled code would count as growth.
    { flags: ['--expose-gc', '--no-opt', '--no-maglev', '--no-sparkplug'], timeout: 200_000 },
  );
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

test('a thousand restarts leave the hub its memory and its series', { timeout: 240_000 }, async () => {
  const { growth, series, total } = await measure(`
    const probes = new Map();
    const exportProbe = ({ path, tags }, probe) => {
      const key = path + JSON.stringify(tags);
      probes.set(key, probe);
      return { release: () => probes.delete(key) };
    };
    const hub = member({ exportProbe });
    await hub.ready();
    async function restart(times) {
      for (let i = 0; i < times; i++) {
        const vibe = member();
        vibe.export(new Counter()).at('jobs').done().get().increase();
        vibe.export(Timer.builder().build()).at('time').done().get().record(5);
        vibe.export(() => i).at('level').done();
        vibe.export(Check.builder().whenSupplier(() => i % 2 === 0).done().build()).at('fault').done();
        await vibe.ready();
        await vibe.destroy();
      }
      await hub.flush();
      return heap();
    }
    const before = await restart(500);
    const growth = (await restart(1000)) - before;
    console.log(JSON.stringify({ growth, series: [...probes.keys()], total: probes.get('jobs{}').read() }));`);
  expect([total, series]).toEqual([1500, ['cluster/workers{}', 'jobs{}']]);
  expect(growth).toBeLessThan(400_000);
});

test('with no hub, counts add up in place and only the latest events are kept', async () => {
  const { growth, codes, total, timings, messages } = await measure(`
    const codes = [];
    onError(({ code }) => codes.push(code));
    const vibe = Vibe.builder().withBackend(builder().withInterval(1).build()).build();
    const [jobs, timer, events] = [new Counter(), Timer.builder().build(), Events.builder().build()];
    [jobs, timer, events].forEach((object, i) => vibe.export(object).at('path' + i).done());
    async function work() {
      for (let i = 0; i < 30_000; i++) {
        jobs.increase();
        timer.record(i % 100);
        events.register('event ' + jobs.read());
        if (i % 100 === 0) await new Promise((resolve) => setTimeout(resolve, 1));
      }
      return heap();
    }
    const before = await work();
    const growth = (await work()) - before;

    const { MemoryBackend } = await import('@vibe/backend-testkit');
    const memory = new MemoryBackend({ interval: '1h' });
    const hub = member(memory);
    await vibe.ready();
    await vibe.destroy();
    await hub.destroy();
    const timings = memory.samples.reduce((sum, { value }) => sum + (value.samples ?? 0), 0);
    const messages = [memory.events.length, memory.events[0].message, memory.events.at(-1).message];
    console.log(JSON.stringify({ growth, codes, total: memory.lastValue('path0'), timings, messages }));`);
  expect([total, timings, messages]).toEqual([60_000, 60_000, [10_000, 'event 50001', 'event 60000']]);
  expect(codes).toEqual(['VIBE_QUEUE_FULL', 'VIBE_DATA_LOST']);
  expect(growth).toBeLessThan(400_000);
});

test('a series that has not changed sends nothing', async () => {
  const { candidate, member } = setUp();
  const [, worker] = [await candidate(), await member()];
  const counters = exportAt(
    worker,
    'jobs',
    Family.of(['id'], () => new Counter()),
  );
  for (let id = 0; id < 1000; id++) counters.with({ id }).increase();
  exportAt(worker, 'time', Timer.builder().build()).record(1);
  exportAt(worker, 'pool', () => ({ size: 4 }));
  exportAt(worker, 'orders', Events.builder().build()).register('one');
  await worker.flush();

  const frames = vi.spyOn(Outbox.prototype, 'takeFrame');
  onTestFinished(() => frames.mockRestore());
  counters.with({ id: 7 }).increase(3);
  await worker.flush();
  await eventually(() => expect(frames.mock.results.length).toBeGreaterThan(10));
  expect(frames.mock.results.map(({ value }) => value).join('')).toMatch(/^\[\d+,3]$/);
});

test('a count waits one interval at most, also in a series that is new', async () => {
  const { candidate, member } = setUp();
  await candidate();
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date', 'performance'], now: 59_000 });
  onTestFinished(() => void vi.useRealTimers());
  const worker = await member((builder) => builder.withInterval('1m'));
  const jobs = exportAt(worker, 'jobs', new Counter());
  await vi.advanceTimersByTimeAsync(10);
  const updates = vi.spyOn(CounterSeries.prototype, 'takeUpdate');
  onTestFinished(() => updates.mockRestore());
  jobs.increase();
  await vi.advanceTimersByTimeAsync(60_000);
  while (updates.mock.calls.length === 0) await new Promise(setImmediate);
  expect(updates).toHaveReturnedWith('1');
});

test('a series that its last worker has left goes after five minutes', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'], shouldAdvanceTime: true });
  onTestFinished(() => void vi.useRealTimers());
  const { candidate, member } = setUp();
  const slow = (builder) => builder.withInterval('1m');
  const [hub, worker] = [await candidate(slow), await member(slow)];
  exportAt(worker, 'jobs', new Counter()).increase();
  await worker.destroy();
  await vi.advanceTimersByTimeAsync(240_000);
  expect(await seriesAt(hub, 'jobs')).toEqual([[{}, 1]]);
  await vi.advanceTimersByTimeAsync(65_000);
  expect(await seriesAt(hub, 'jobs')).toEqual([]);
});

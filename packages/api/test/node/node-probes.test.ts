import { closeSync, openSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { NodeProbes, Vibe } from '@vibe/api';
import { MemoryBackend } from '@vibe/backend-testkit';
import { expect, test, vi } from 'vitest';
import { runScript } from '../../../../test/support/child.js';
import { collectErrors } from '../support/errors.js';

function spin(milliseconds) {
  for (const end = performance.now() + milliseconds; performance.now() < end;);
}

test('cpuUsage is the processor time for each second', () => {
  vi.useFakeTimers();
  const usage = vi.spyOn(process, 'cpuUsage').mockReturnValue({ user: 0, system: 0 });
  const sampler = NodeProbes.cpuUsage().create();
  const first = sampler.sample();
  usage.mockReturnValue({ user: 2.5e6, system: 0.5e6 });
  vi.advanceTimersByTime(2000);
  const second = sampler.sample();
  usage.mockRestore();
  vi.useRealTimers();
  expect([first, second]).toEqual([undefined, 1.5]);
});

test('the event loop probes see a stall that comes right after a sample', async () => {
  const [delay, utilization] = [NodeProbes.eventLoopDelay().create(), NodeProbes.eventLoopUtilization().create()];
  await sleep(1);
  expect(utilization.sample()).toBeUndefined();
  delay.sample();
  spin(150);
  expect(utilization.sample()).toBe(1);
  await sleep(30);
  expect(delay.sample().max).toBeGreaterThan(125);
  delay.release();
});

test('openFiles counts descriptors', async () => {
  const before = await NodeProbes.openFiles().read();
  const files = Array.from({ length: 20 }, () => openSync(import.meta.filename));
  const during = await NodeProbes.openFiles().read();
  files.forEach((file) => closeSync(file));
  expect(during - before).toBe(20);
});

test("memory follows the heap's limit, and collections are counted", async () => {
  const { stdout } = await runScript(
    `import { NodeProbes } from '@vibe/api';
    const collections = NodeProbes.garbageCollection();
    collections.read();
    gc();
    while (collections.read().collections === 0) await new Promise((resolve) => setTimeout(resolve, 5));
    const fraction = NodeProbes.heapMemoryAsFraction().read();
    console.log(JSON.stringify({ ...NodeProbes.memory().read(), ...collections.read(), fraction }));`,
    { flags: ['--expose-gc', '--max-old-space-size=100'] },
  );
  const { heapUsed, heapLimit, fraction, pauseTime } = JSON.parse(stdout);
  expect(heapLimit).toBe(100 * 2 ** 20);
  expect(fraction).toBeCloseTo(heapUsed / heapLimit, 2);
  expect(pauseTime).toBeGreaterThan(0);
});

test('exportTo exports each figure under node with a description, and its handle removes them', async () => {
  const errors = collectErrors();
  const [memory, totals] = [new MemoryBackend(), []];
  const exportProbe = ({ path }, probe) => void (probe.monotonic && totals.push(path));
  await using vibe = Vibe.builder().withBackend(memory).withBackend({ exportProbe }).build();
  const handle = NodeProbes.exportTo(vibe);
  await vibe.flush();
  await sleep(80);
  await vibe.flush();
  expect(new Set(memory.samples.map(({ path }) => path)).size).toBe(20);
  expect(memory.samples.filter(({ path, description }) => !path.startsWith('node/') || !description)).toEqual([]);
  expect(totals).toEqual(['node/cpu/time', 'node/eventLoop/blockedTime', 'node/gc/collections', 'node/gc/pauseTime']);
  expect(() => NodeProbes.exportTo(vibe)).toThrow(/exported already/);
  handle.release();
  NodeProbes.exportTo(vibe);
  expect(errors).toEqual([]);
});

import { TimeSampler } from '@vibe/api';
import { expect, test, vi } from 'vitest';
import { runScript } from '../../../../test/support/child.js';

const block = (milliseconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);

test('a large round yields to the event loop', async () => {
  const order = [];
  const probe = () => {
    if (order.push('probe') === 1) setImmediate(() => order.push('other work'));
    return block(1);
  };
  const holds = Array.from({ length: 50 }, () => TimeSampler.forProbe(probe).withInterval('1d').build().start());
  await vi.waitFor(() => expect(order).toHaveLength(51), 10_000);
  for (const hold of holds) hold.release();
  expect(order.indexOf('other work')).toBeLessThan(5);
});

test('it does not catch up in a burst after a stall', async () => {
  const times = [];
  const sampler = TimeSampler.forProbe(() => times.push(performance.now()))
    .withInterval(40)
    .build();
  using hold = sampler.start();
  await vi.waitFor(() => expect(times.length).toBeGreaterThan(1), 10_000);
  block(400);
  times.length = 0;
  await vi.waitFor(() => expect(times.length).toBeGreaterThan(4), 10_000);
  // Load can only widen this: catching up would take all five at once.
  expect(times[4] - times[0]).toBeGreaterThan(40);
});

test("it follows node:test's mock timers, which leave the monotonic clock alone", async () => {
  const { stdout } = await runScript(`
    import { mock } from 'node:test';
    import { Sum, TimeSampler } from '@vibe/api';
    mock.timers.enable({ apis: ['setTimeout', 'setImmediate', 'Date'], now: 0 });
    const sums = [];
    TimeSampler.forProbe(() => 1).apply(Sum.sumOver('25s')).build().addListener(({ value }) => sums.push(value));
    for (let i = 0; i < 55; i++) mock.timers.tick(1000);
    console.log(sums.join());`);
  expect(stdout).toContain('1,2,3,3,3,3\n');
});

test("a flush that has to yield ends under node:test's mock timers", async () => {
  const { stdout } = await runScript(`
    import { mock } from 'node:test';
    import { Vibe } from '@vibe/api';
    import { MemoryBackend } from '@vibe/backend-testkit';
    mock.timers.enable();
    const memory = new MemoryBackend();
    const vibe = Vibe.builder().withBackend(memory).build();
    vibe.export(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5)).at('slow').done();
    await vibe.flush();
    console.log(memory.lastValue('slow'));`);
  expect(stdout).toContain('timed-out\n');
});

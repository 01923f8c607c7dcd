import { Counter, Events, Family, Gauge, Timer, Vibe } from '@vibe/api';
import { MemoryBackend } from '@vibe/backend-testkit';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { runScript } from '../../../../test/support/child.js';
import { advance, useFakeClock } from '../support/clock.js';
import { collectErrors } from '../support/errors.js';

useFakeClock();

const MINUTE = 60_000;

function setUp(create, options = {}) {
  const memory = new MemoryBackend({ interval: '1d' });
  const vibe = Vibe.builder().withBackend(memory).build();
  onTestFinished(() => vibe.destroy());
  const family = vibe
    .export(Family.of(['id'], create, { expireAfter: '4m', ...options }))
    .at('x')
    .done()
    .get();
  const timings = () => memory.samples.reduce((sum, { value }) => sum + value.samples, 0);
  return { memory, vibe, family, timings };
}

const timer = () => Timer.builder().build();

test('an idle member goes, no sooner than told and at most a quarter later, with its last values', async () => {
  const { family, timings } = setUp(timer);
  const member = family.with({ id: 1 });
  await advance(10_000);
  member.record(5);
  await advance(4 * MINUTE);
  expect(family.size).toBe(1);
  await advance(MINUTE);
  expect([family.size, timings()]).toEqual([0, 1]);
});

test.each([
  ['looked up', () => () => 1, (family) => family.with({ id: 1 })],
  ['counted in', () => new Counter(), (_, member) => member.increase()],
  ['set to the same level', () => new Gauge(), (_, member) => member.set(0)],
  ['timed in', timer, (_, member) => member.start().stop()],
  ['told of an event', () => Events.builder().build(), (_, member) => member.register('x')],
  [
    'a family that is counted in',
    () => Family.of(['b'], () => new Counter()),
    (_, inner) => inner.with({ b: 1 }).increase(),
  ],
])('a member stays for as long as it is %s', async (_, create, use) => {
  const { family } = setUp(create);
  const member = family.with({ id: 1 });
  for (let i = 0; i < 10; i++) {
    await advance(3 * MINUTE);
    expect([...family]).toEqual([[{ id: '1' }, member]]);
    use(family, member);
  }
  await advance(5 * MINUTE);
  expect(family.size).toBe(0);
});

test('a kept member comes back at its next use, with that very event', async () => {
  const { family, memory } = setUp(() => Events.builder().build());
  const kept = family.with({ id: 1 });
  await advance(5 * MINUTE);
  kept.register('back');
  expect([memory.events, family.with({ id: 1 })]).toMatchObject([[{ message: 'back', tags: { id: '1' } }], kept]);
});

test('a kept member that was removed on purpose does not come back', async () => {
  const { family } = setUp(() => new Counter());
  const kept = family.with({ id: 1 });
  await advance(MINUTE);
  family.remove({ id: 1 });
  kept.increase();
  expect(family.size).toBe(0);
});

test('a kept member that comes back to a full family counts in the overflow', async () => {
  collectErrors();
  const { family } = setUp(() => new Counter(), { limit: 1 });
  const kept = family.with({ id: 1 });
  await advance(5 * MINUTE);
  family.with({ id: 2 });
  kept.increase(3);
  kept.increase(4);
  expect([...family].map(([{ id }, counter]) => [id, counter.read()])).toEqual([
    ['2', 0],
    ['__overflow__', 7],
  ]);
});

test('however kept members and lookups alternate with idle spells, each timing arrives once', async () => {
  const step = fc.record({ minutes: fc.constantFrom(0, 0, 1, 6), kept: fc.option(fc.nat(), { nil: undefined }) });
  await fc.assert(
    fc.asyncProperty(fc.array(step, { maxLength: 20, size: 'max' }), async (steps) => {
      const { family, vibe, timings } = setUp(timer);
      const references = [family.with({ id: 1 })];
      for (const { minutes, kept } of steps) {
        await advance(minutes * MINUTE);
        if (kept === undefined) references.push(family.with({ id: 1 }));
        references.at(kept === undefined ? -1 : kept % references.length).record(1);
      }
      await vibe.destroy();
      expect(timings()).toBe(steps.length);
    }),
    { numRuns: 50 },
  );
});

test('a busy member reads no clock', async () => {
  const { family } = setUp(() => new Counter());
  family.with({ id: 1 });
  await advance(MINUTE);
  const clocks = [vi.spyOn(performance, 'now'), vi.spyOn(Date, 'now')];
  for (let i = 0; i < 100; i++) family.with({ id: 1 }).increase();
  expect(clocks.map((clock) => clock.mock.calls.length)).toEqual([0, 0]);
});

test('expired members leave memory', async () => {
  vi.useRealTimers();
  const { stdout } = await runScript(
    `import { Family, Timer, Vibe } from '@vibe/api';
    import { PrometheusBackend } from '@vibe/backend-prometheus';
    const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
    const prometheus = PrometheusBackend.builder().build();
    const family = Family.of(['id'], () => Timer.builder().build(), { expireAfter: 20 });
    Vibe.builder().withBackend(prometheus).build().export(family).at('x').done();
    const members = Array.from({ length: 1000 }, (_, id) => new WeakRef(family.with({ id })));
    do await sleep(50); while (family.size > 0);
    const scrape = await prometheus.metrics();
    await sleep(50);
    gc();
    console.log(JSON.stringify([scrape, members.filter((member) => member.deref()).length]));`,
    { flags: ['--expose-gc'] },
  );
  expect(JSON.parse(stdout)).toEqual(['', 0]);
});

test('a time that is no duration is refused', () => {
  expect(() => Family.of(['a'], timer, { expireAfter: 'soon' })).toThrow(/expireAfter must be a duration/);
});

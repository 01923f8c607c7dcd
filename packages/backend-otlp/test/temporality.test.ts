import { Counter, Probe, Timer } from '@vibe/api';
import { expect, onTestFinished, test, vi } from 'vitest';
import { asDeltas, monitor, patientBuilder, receive, setUp, sum } from './support/set-up.ts';

const NOON = Date.UTC(2026, 0, 1, 12);

/** Stops the wall clock. The result sets it to so many milliseconds after noon, and flushes. */
function stopClock(vibe?) {
  vi.useFakeTimers({ toFake: ['Date'], now: NOON });
  onTestFinished(() => void vi.useRealTimers());
  return (milliseconds, flushed = vibe) => (vi.setSystemTime(NOON + milliseconds), flushed?.flush());
}

const spans = (points) => points.map(({ start, time, value, count }) => [start - NOON, time - NOON, value ?? count]);

async function recordThreeRounds(configure) {
  const { vibe, add, points } = await setUp({ configure });
  const flushAt = stopClock(vibe);
  const [counter, timer] = [add(new Counter(), 'counter'), add(Timer.builder().build(), 'timer')];
  for (const [round, times] of [2, 1, 0, 3].entries()) {
    for (let i = 0; i < times; i++) [counter.increase(), timer.record(5)].join();
    await flushAt(10_000 * (round + 1));
  }
  expect(spans(points('timer'))).toEqual(spans(points('counter')));
  return points('counter');
}

test('cumulative points keep their start', async () => {
  expect(spans(await recordThreeRounds(undefined))).toEqual([
    [-1, 10_000, 2],
    [-1, 20_000, 3],
    [-1, 30_000, 3],
    [-1, 40_000, 6],
  ]);
});

test('a delta starts at the sample before it, and one of nothing is not sent', async () => {
  const points = await recordThreeRounds(asDeltas);
  expect(points[0].temporality).toBe('delta');
  expect(spans(points)).toEqual([
    [-1, 10_000, 2],
    [10_000, 20_000, 1],
    [30_000, 40_000, 3],
  ]);
});

test.each([
  [
    'cumulative',
    [
      [10_000, 10_000, 50],
      [10_000, 20_000, 60],
      [20_000, 40_000, 4],
    ],
  ],
  [
    'delta',
    [
      [10_000, 10_000, 50],
      [10_000, 20_000, 10],
      [20_000, 40_000, 4],
    ],
  ],
])('a %s total from elsewhere has no known start, and may start again', async (temporality, expected) => {
  const { vibe, add, points, errors } = await setUp({ configure: (builder) => builder.withTemporality(temporality) });
  const flushAt = stopClock(vibe);
  const totals = [50, 60, -1, 4];
  add(
    Probe.total(() => ({ sent: totals.shift() })),
    'bytes',
  );
  for (const time of [10_000, 20_000, 30_000, 40_000]) await flushAt(time);
  expect(spans(points('bytes.sent'))).toEqual(expected);
  expect(errors.map(({ message }) => message)).toEqual([expect.stringContaining('but is -1')]);
});

test('no two points of a series share a time, across a removal or a clock that is set back', async () => {
  const { vibe, points } = await setUp();
  const flushAt = stopClock(vibe);
  for (let i = 0; i < 3; i++) vibe.export(new Counter()).at('jobs').done().remove();
  vibe.export(new Counter()).at('jobs').done();
  await flushAt(0);
  await flushAt(-5000);
  expect(spans(points())).toEqual([
    [-1, 0, 0],
    [0, 1, 0],
    [1, 2, 0],
    [2, 3, 0],
    [2, 4, 0],
  ]);
});

test('deltas get a second each, as long as that keeps them near the clock', async () => {
  const { vibe, add, points } = await setUp({ configure: asDeltas });
  const flushAt = stopClock(vibe);
  const counter = add(new Counter(), 'jobs');
  for (const time of [100, 200, 300, 400]) await (counter.increase(), flushAt(time));
  expect(points().map(({ time }) => time - NOON)).toEqual([100, 1000, 2000, 2001]);
});

test.each(['cumulative', 'delta'])(
  'what is exported again, even by a later backend, counts once: %s',
  async (temporality) => {
    const { url, points } = await receive();
    const [counter, timer] = [new Counter(), Timer.builder().build()];
    for (let i = 0; i < 3; i++) {
      const { vibe, add } = monitor(patientBuilder().withUrl(url).withTemporality(temporality).build());
      add(counter, 'counter').increase();
      add(timer, 'timer').record(1);
      await vibe.destroy();
    }
    // A point replaces any that has the same start.
    const counted = (name, key) =>
      sum([...new Map(points(name).map((p) => [temporality === 'delta' ? p : p.start, p])).values()], key);
    expect([counted('counter', 'value'), counted('timer', 'count')]).toEqual([3, 3]);
  },
);

test.each(['cumulative', 'delta'])('what is recorded during the last flush arrives: %s', async (temporality) => {
  const answer = () => void (requests.length === 1 && [counter.increase(), timer.record(1)]);
  const { vibe, add, points, requests } = await setUp({ answer, configure: (b) => b.withTemporality(temporality) });
  const [counter, timer] = [add(new Counter(), 'counter'), add(Timer.builder().build(), 'timer')];
  add(() => 1, 'level');
  await vibe.destroy();
  expect([sum(points('counter'), 'value'), sum(points('timer'), 'count')]).toEqual([1, 1]);
});

test("an async total's last answer, which comes after its removal, is a delta like the others", async () => {
  const { vibe, points } = await setUp({ configure: asDeltas });
  let total = 5;
  const exported = vibe
    .export(Probe.total(async () => total))
    .at('jobs')
    .done();
  await vibe.flush();
  total = 7;
  exported.remove();
  await vibe.flush();
  expect(points().map(({ value }) => value)).toEqual([5, 2]);
});

test('a total from elsewhere that is exported again goes on with its deltas, or starts anew', async () => {
  const { vibe, points } = await setUp({ configure: asDeltas });
  for (const total of [100, 105, 3])
    vibe
      .export(Probe.total(() => total))
      .at('rows')
      .done()
      .remove();
  await vibe.flush();
  expect(points().map(({ value }) => value)).toEqual([100, 5, 3]);
});

test('each backend is an instance of its own, but the hubs of a group are one, whose totals start at each takeover', async () => {
  const { url, points } = await receive();
  const flushAt = stopClock();
  const groups = ['shop', 'shop', 'blog', undefined, undefined];
  // A hub's backend is built long before it takes over.
  const backends = groups.map(() => patientBuilder().withUrl(url).build());
  for (const [i, backend] of backends.entries()) {
    if (groups[i]) backend.joinGroup(groups[i]);
    await flushAt(i * 10_000);
    const { vibe, add } = monitor(backend);
    add(
      Probe.total(() => 1),
      'jobs',
    );
    await flushAt(i * 10_000 + 500, { flush: () => vibe.destroy() });
  }
  const ids = points().map(({ resource }) => resource['service.instance.id']);
  expect(ids.map((id) => ids.indexOf(id))).toEqual([0, 0, 2, 3, 4]);
  for (const id of ids) expect(id).toMatch(/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/);
  expect(spans(points().slice(0, 2))).toEqual([
    [-1, 500, 1],
    [9999, 10_500, 1],
  ]);
});

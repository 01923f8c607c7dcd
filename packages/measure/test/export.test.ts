import { PushBackend, Timer, Vibe } from '@vibe/api';
import { counted } from '@vibe/api/backend';
import { PrometheusBackend } from '@vibe/backend-prometheus';
import { MemoryBackend } from '@vibe/backend-testkit';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { SwapFile } from '../src/background/swap-file.ts';
import { PackedCounts } from '../src/exporting/packed-counts.ts';
import { eventually, newFactory, record, reportedErrors } from './support/helpers.ts';
import { savingFactory } from './support/savings.ts';

function newVibe() {
  const memory = new MemoryBackend({ interval: '1d' });
  const vibe = Vibe.builder().withBackend(memory).build();
  onTestFinished(() => vibe.destroy());
  /** The count and total that the backend has been given for a name. */
  async function delivered(name) {
    await vibe.flush();
    const values = memory.samples.filter(({ tags }) => tags.name === name).map(({ value }) => value);
    return ['samples', 'total'].map((key) => values.reduce((sum, value) => sum + value[key], 0));
  }
  return { vibe, memory, delivered };
}

test('present and future points reach a backend as one family, until released', async () => {
  const factory = newFactory();
  const { vibe, memory, delivered } = newVibe();
  record(factory, 'present', 1, 2);
  const handle = factory.exportTo(vibe.scope('shop'));
  factory.point('future');
  expect(await delivered('future')).toEqual([0, 0]);
  record(factory, 'future', 4);
  record(factory, 'present', 8);
  handle.release();
  record(factory, 'present', 16);
  expect([await delivered('present'), await delivered('future')]).toEqual([
    [3, 11],
    [1, 4],
  ]);
  expect(memory.samples[0]).toMatchObject({ path: 'shop/measure', unit: 'milliseconds', tags: { name: 'present' } });
});

test("the family's limit is the points' own", async () => {
  const errors = reportedErrors();
  const factory = newFactory({ limit: 10_050 });
  const { vibe, delivered } = newVibe();
  factory.exportTo(vibe);
  for (let i = 0; i < 10_052; i++) record(factory, `p${i}`, 1);
  expect([await delivered('p10049'), await delivered('__overflow__')]).toEqual([
    [1, 1],
    [2, 2],
  ]);
  expect(errors).toHaveLength(1);
});

test('a reset loses nothing, and repeats nothing', async () => {
  const factory = newFactory();
  const { vibe, delivered } = newVibe();
  factory.exportTo(vibe);
  record(factory, 'a', 1);
  await vibe.flush();
  record(factory, 'a', 2);
  factory.point('a').reset();
  record(factory, 'a', 4);
  expect(await delivered('a')).toEqual([3, 7]);
});

test('a trip to disk loses nothing and repeats nothing, for early and late exports', async () => {
  const { factory, movedOut, inside } = savingFactory();
  const [early, late] = [newVibe(), newVibe()];
  factory.exportTo(early.vibe);
  await early.vibe.flush();
  record(factory, 'a', 1);
  await movedOut('a');
  expect(await early.delivered('a')).toEqual([1, 1]);
  record(factory, 'a', 2);
  await movedOut('a');
  factory.exportTo(late.vibe);
  expect([await early.delivered('a'), await late.delivered('a')]).toEqual([
    [2, 3],
    [2, 3],
  ]);

  // Once all is delivered the series gives up its timer, and must start a new one cleanly.
  record(factory, 'witness', 1);
  await movedOut('witness');
  record(factory, 'a', 4);
  await factory.close();
  await eventually(() => expect(inside('a').stored).toBeUndefined());
  record(factory, 'a', 8);
  expect([await early.delivered('a'), await late.delivered('a')]).toEqual([
    [4, 15],
    [4, 15],
  ]);
});

test('a scrape shows the whole count, whether the point is in memory or on disk', async () => {
  const { factory, movedOut } = savingFactory();
  const prometheus = PrometheusBackend.builder().withPort(0).build();
  await using vibe = Vibe.builder().withBackend(prometheus).build();
  factory.exportTo(vibe);
  record(factory, 'db.query', 500);
  expect(await prometheus.metrics()).toContain('measure_seconds{name="db.query",quantile="0.5"} 0.5\n');
  for (const count of [2, 3]) {
    record(factory, 'db.query', 500);
    expect(await prometheus.metrics()).toContain(`measure_seconds_count{name="db.query"} ${count}\n`);
    await movedOut('db.query');
    expect(await prometheus.metrics()).toContain(`measure_seconds_sum{name="db.query"} ${count / 2}\n`);
  }
});

function cellsOf(counts) {
  const cells = new Map();
  counts.forEachCell((cell, count) => cells.set(cell, (cells.get(cell) ?? 0) + count));
  return cells;
}

/** Takes counts in place of snapshots, and keeps the histograms that it is given. */
function newCountingVibe() {
  const [sums, histograms] = [new Map(), new Map()];
  class Counting extends PushBackend {
    openCounts({ tags }, histogram) {
      histograms.set(tags.name, histogram);
      if (!sums.has(tags.name)) sums.set(tags.name, Timer.builder().build());
      return { write: ({ value }) => counted(sums.get(tags.name)).addCounts(value) };
    }
  }
  const vibe = Vibe.builder()
    .withBackend(new Counting({ interval: '1d' }))
    .build();
  onTestFinished(() => vibe.destroy());
  async function delivered(name) {
    await vibe.flush();
    const { samples, total } = sums.get(name).read();
    return [samples, total];
  }
  return { vibe, delivered, histograms };
}

describe.each([
  ['snapshots', newVibe],
  ['counts', newCountingVibe],
])('a backend that takes %s', (_, create) => {
  test.each(['in memory', 'on disk'])('gets no timing twice when points %s are exported again', async (place) => {
    const { factory, movedOut } = place === 'on disk' ? savingFactory() : { factory: newFactory(), movedOut() {} };
    const [{ vibe, delivered }, late] = [create(), create()];
    for (let round = 0; round < 3; round++) {
      record(factory, 'a', 1);
      await movedOut('a');
      const handle = factory.exportTo(vibe);
      record(factory, 'a', 10);
      await movedOut('a');
      handle.release();
      // Another round of moves, in which the series gives up its timer.
      record(factory, 'witness', 1);
      await movedOut('witness');
    }
    factory.exportTo(late.vibe);
    expect([await delivered('a'), await late.delivered('a')]).toEqual([
      [6, 33],
      [6, 33],
    ]);
  });

  test.each(['in memory', 'on disk'])('gets each timing once when a burst of points %s is reset', async (place) => {
    const { factory, movedOut } = place === 'on disk' ? savingFactory() : { factory: newFactory(), movedOut() {} };
    const { vibe, delivered } = create();
    const names = Array.from({ length: 400 }, (_, i) => `p${i}`);
    for (const name of names) record(factory, name, 1);
    await movedOut('p399');
    factory.exportTo(vibe).release();
    for (const name of names) record(factory, name, 2);
    factory.exportTo(vibe);
    factory.reset();
    for (const name of names) record(factory, name, 4);
    for (const name of ['p0', 'p200', 'p399']) expect(await delivered(name)).toEqual([3, 7]);
  });
});

test("a point's counts are those of a timer, and cost one read of the disk at most", async () => {
  const { factory, movedOut } = savingFactory();
  const { vibe, histograms } = newCountingVibe();
  const timer = Timer.builder().build();
  const add = (...durations) => (record(factory, 'a', ...durations), durations.forEach((each) => timer.record(each)));
  const expectSame = () => {
    const series = histograms.get('a');
    expect(cellsOf(series.readCounts())).toEqual(cellsOf(counted(timer).readCounts()));
    expect(series.read()).toEqual({ ...timer.read(), deviation: expect.closeTo(timer.read().deviation) });
  };
  add(1, 1, 250);
  await movedOut('a');
  const reads = vi.spyOn(SwapFile.prototype, 'readNow');
  onTestFinished(() => reads.mockRestore());
  factory.exportTo(vibe);
  await vibe.flush();
  expectSame();
  add(7);
  expectSame();
  await movedOut('a');
  expectSame();
  expect(reads).toHaveBeenCalledTimes(1);

  const more = Timer.builder().build();
  [more, timer].forEach((each) => each.record(3));
  histograms.get('a').addCounts(counted(more).readCounts());
  expectSame();
  expect(factory.point('a').read().accessCount).toBe(5);
});

test('a point that cannot be read from disk is left out of a scrape, and is no zero', async () => {
  const errors = reportedErrors();
  const { factory, movedOut } = savingFactory();
  const prometheus = PrometheusBackend.builder().withPort(0).build();
  await using vibe = Vibe.builder().withBackend(prometheus).build();
  record(factory, 'a', 1);
  await movedOut('a');
  const reads = vi.spyOn(SwapFile.prototype, 'readNow').mockImplementation(() => JSON.parse('{'));
  onTestFinished(() => reads.mockRestore());
  factory.exportTo(vibe);
  record(factory, 'b', 1);
  const scrape = await prometheus.metrics();
  expect(scrape).toContain('measure_seconds_count{name="b"} 1\n');
  expect([scrape.includes('name="a"'), errors.length]).toEqual([false, 1]);
  reads.mockRestore();
  expect(await prometheus.metrics()).toContain('measure_seconds_count{name="a"} 1\n');
});

test('packed counts have the cells of the original', () => {
  fc.assert(
    fc.property(fc.array(fc.double({ min: 0, max: 1e9, noNaN: true })), (durations) => {
      const timer = Timer.builder().build();
      for (const duration of durations) timer.record(duration);
      const counts = counted(timer).readCounts();
      expect(cellsOf(new PackedCounts(counts))).toEqual(cellsOf(counts));
    }),
  );
});

test.each(['old', 'new'])('a timing of the %s point after destroy() is reported once', async (name) => {
  const errors = reportedErrors();
  const factory = newFactory();
  const { vibe } = newVibe();
  factory.exportTo(vibe);
  record(factory, 'old', 1);
  await vibe.destroy();
  expect(errors).toEqual([]);
  record(factory, name, 1, 1);
  record(factory, 'other', 1);
  expect(errors).toEqual([expect.stringContaining('The export at measure: recorded after destroy()')]);
});

import { Events, Histogram, PushBackend, Timer, Vibe } from '@vibe/api';
import { cellStart, counted } from '@vibe/api/backend';
import { MemoryBackend } from '@vibe/backend-testkit';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';

const values = fc.array(fc.nat(5000), { maxLength: 200, size: 'max' });
const builder = () => Histogram.builder().withBuckets(10, 100, 1000);
const closeDeviation = ({ deviation, ...exact }) => ({
  ...exact,
  ...(deviation !== undefined && { deviation: expect.closeTo(deviation, 6) }),
});

function histogramOf(recorded, given = builder()) {
  const histogram = given.build();
  for (const value of recorded) histogram.record(value);
  return histogram;
}

describe('without percentiles', () => {
  test('the snapshots have all the other figures', () => {
    fc.assert(
      fc.property(values, values, (first, second) => {
        const both = [builder().withoutPercentiles(), builder().withPercentiles()].map((given) => {
          const histogram = histogramOf(first, given);
          const sampler = histogram.getSnapshotProbe().create();
          sampler.sample();
          for (const value of second) histogram.record(value);
          return [sampler.sample(), histogram.read(), histogram.recent()];
        });
        expect(both[0]).toEqual(both[1].map(closeDeviation));
      }),
    );
  });

  test('its state has no hdr, and merges only into its like', () => {
    const state = histogramOf([5, 15], builder().withoutPercentiles()).toJSON();
    const buckets = { 10: 1, 100: 2, 1000: 2 };
    expect(state).toEqual({ version: 1, samples: 2, total: 20, min: 5, max: 15, squaredDeviations: 50, buckets });
    const like = builder().withoutPercentiles().build();
    like.merge(state);
    like.merge(histogramOf([1]).toJSON());
    expect([like.percentiles, like.read()]).toMatchObject([[], { samples: 3, min: 1, buckets: { 10: 2 } }]);
    expect(() => builder().build().merge(state)).toThrow(/without percentiles/);
  });
});

describe.each([
  ['a histogram', (histogram) => histogram],
  [
    'what has only its shape',
    (histogram) =>
      Object.fromEntries(['read', 'toJSON', 'merge'].map((name) => [name, histogram[name].bind(histogram)])),
  ],
])('the counts of %s', (_, shape) => {
  test('add up, interval by interval, to the same percentiles and buckets', () => {
    fc.assert(
      fc.property(fc.array(values, { maxLength: 4 }), (intervals) => {
        const [source, sum] = [builder().build(), builder().build()];
        const sampler = counted(shape(source)).getCountsProbe().create();
        const taken = intervals.map(
          (interval) => (interval.forEach((value) => source.record(value)), sampler.sample()),
        );
        expect(taken.map(({ samples }) => samples)).toEqual(intervals.map(({ length }) => length));
        for (const counts of taken) counted(shape(sum)).addCounts(counts);
        const { samples, total, buckets, p50 = 0 } = source.read();
        expect(sum.read()).toMatchObject({ samples, total, buckets });
        expect(Math.abs((sum.read().p50 ?? 0) - p50)).toBeLessThanOrEqual(p50 / 100);
      }),
      { numRuns: 30 },
    );
  });

  test('have each value in the cell that starts at or below it', () => {
    fc.assert(
      fc.property(fc.nat(1e9), (thousandths) => {
        const value = thousandths / 1000;
        const cells = [];
        counted(shape(histogramOf([value])))
          .readCounts()
          .forEachCell((cell, count) => cells.push([cell, count]));
        const [[cell, count]] = cells;
        expect([cells.length, count, cellStart(cell) <= value, value < cellStart(cell + 1)]).toEqual([
          1,
          1,
          true,
          true,
        ]);
      }),
    );
  });
});

test.each([
  [{ samples: 3 }, /sum of the cells/],
  [{ total: NaN }, /total/],
  [{ perBound: [1] }, /3 counts/],
  [{ perBound: [2, 1, 0] }, /bucket's count/],
  [{ forEachCell: (visit) => visit(1e9, 2) }, /A cell must be/],
  [{ forEachCell: (visit) => visit(1, -2) }, /A cell's count/],
])('counts with %o are refused, and change nothing', (damage, message) => {
  const counts = counted(histogramOf([1, 2])).readCounts();
  const histogram = histogramOf([7]);
  const damaged = { ...counts, forEachCell: (visit) => counts.forEachCell(visit), ...damage };
  expect(() => counted(histogram).addCounts(damaged)).toThrow(message);
  expect(histogram.read()).toEqual(histogramOf([7]).read());
});

test("a push backend can have each interval's counts in place of snapshots", async () => {
  const intervals = [];
  class Counting extends PushBackend {
    openCounts = (_, { bounds }) => ({ write: ({ value }) => intervals.push([bounds, value.perBound]) });
  }
  const vibe = Vibe.builder().withBackend(new Counting()).build();
  const histogram = vibe
    .export(histogramOf([5]))
    .at('x')
    .done()
    .get();
  await vibe.flush();
  histogram.record(500);
  await vibe.destroy();
  expect(intervals).toEqual([
    [
      [10, 100, 1000],
      [1, 0, 0],
    ],
    [
      [10, 100, 1000],
      [0, 0, 1],
    ],
  ]);
});

describe('what is exported again', () => {
  const sumOf = ({ samples }) => samples.reduce((sum, { value }) => sum + (value.samples ?? value), 0);

  test.each([
    ['a timer', () => Timer.builder().build(), (timer) => timer, 'record'],
    [
      'its intervals',
      () => Timer.builder().build(),
      (timer) => timer.getSnapshotProbe().apply((s) => s.samples),
      'record',
    ],
    ['a count of events', () => Events.builder().build(), (events) => events.getEventsProbe(), 'register'],
  ])('sends nothing twice, nor loses what came in between, as %s', async (_, create, exportable, method) => {
    const backends = [new MemoryBackend(), new MemoryBackend()];
    const vibe = Vibe.builder().withBackend(backends[0]).withBackend(backends[1]).build();
    const object = create();
    for (let reload = 0; reload < 3; reload++) {
      object[method](1);
      const exported = vibe.export(exportable(object)).at('x').withTags({ reload }).done();
      object[method](1);
      exported.remove();
    }
    await vibe.destroy();
    expect(backends.map(sumOf)).toEqual([6, 6]);
  });

  test('goes on for a new backend with the same destination, and starts from all for another', async () => {
    const timer = Timer.builder().build();
    const sent = [];
    class Sink extends PushBackend {
      openSamples = () => ({ write: ({ value }) => sent.push(value.samples) });
    }
    for (const destination of ['one', 'one', 'two']) {
      await using vibe = Vibe.builder().withBackend(new Sink({ destination })).build();
      vibe.export(timer).at('x').done().get().record(1);
    }
    expect(sent).toEqual([1, 1, 3]);
  });
});

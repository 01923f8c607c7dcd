import { Histogram } from '@vibe/api';
import fc from 'fast-check';
import * as hdr from 'hdr-histogram-js';
import { expect, test, vi } from 'vitest';
import { advance, useFakeClock } from '../support/clock.js';
import { collectErrors } from '../support/errors.js';

useFakeClock();

const PERCENTILES = { p50: 500n, p90: 900n, p95: 950n, p99: 990n, p99_9: 999n };
const anySize = fc
  .double({ min: -5, max: 12, noNaN: true })
  .chain((e) => fc.nat(1000).map((n) => (10 ** Math.round(e) * n) / 1000));
const someValues = fc.array(anySize, { minLength: 1, maxLength: 300, size: 'max' });

function histogramOf(values, builder = Histogram.builder()) {
  const histogram = builder.build();
  for (const value of values) histogram.record(value);
  return histogram;
}

function expectExact(snapshot, values) {
  const sorted = values.toSorted((a, b) => a - b);
  const total = values.reduce((a, b) => a + b, 0);
  const deviation = Math.sqrt(values.reduce((sum, v) => sum + (v - total / values.length) ** 2, 0) / values.length);
  expect(snapshot).toMatchObject({ samples: values.length, min: sorted[0], max: sorted.at(-1) });
  expect(Math.abs(snapshot.total - total)).toBeLessThanOrEqual(total * 1e-12);
  expect(Math.abs(snapshot.deviation - deviation)).toBeLessThanOrEqual(sorted.at(-1) * 1e-9);
  for (const [key, perMille] of Object.entries(PERCENTILES)) {
    const exact = sorted[Number((perMille * BigInt(values.length) + 999n) / 1000n) - 1];
    expect(Math.abs(snapshot[key] - exact), key).toBeLessThanOrEqual(Math.max(exact / 100, 0.001));
    expect(snapshot[key] >= snapshot.min && snapshot[key] <= snapshot.max).toBe(true);
  }
}

test('its figures match the naive computation, from 0 to 1e12', () => {
  fc.assert(fc.property(someValues, (values) => expectExact(histogramOf(values).read(), values)));
});

test("its percentiles are hdr-histogram-js's, kept within the extremes", () => {
  const thousandths = fc.array(
    fc.oneof(
      fc.nat(1000),
      fc.nat(),
      fc.maxSafeNat().map((n) => n % 1e13),
    ),
    { minLength: 1 },
  );
  fc.assert(
    fc.property(thousandths, (units) => {
      const reference = hdr.build({ numberOfSignificantValueDigits: 2 });
      for (const value of units) reference.recordValue(value);
      const snapshot = histogramOf(units.map((value) => value / 1000)).read();
      for (const p of [50, 90, 99]) {
        expect(snapshot[`p${p}`]).toBe(Math.min(reference.getValueAtPercentile(p) / 1000, snapshot.max));
      }
    }),
  );
});

test('each sampler sees exactly what came since its own last sample', () => {
  const step = fc.record({ values: fc.array(anySize), reader: fc.nat(2) });
  fc.assert(
    fc.property(fc.array(step, { maxLength: 20 }), (steps) => {
      const histogram = Histogram.builder().build();
      const readers = [0, 1, 2].map(() => ({ sampler: histogram.getSnapshotProbe().create(), unseen: [] }));
      for (const { values, reader } of steps) {
        for (const value of values) histogram.record(value);
        for (const { unseen } of readers) unseen.push(...values);
        const [snapshot, expected] = [readers[reader].sampler.sample(), readers[reader].unseen.splice(0)];
        if (expected.length > 0) expectExact(snapshot, expected);
        else expect(snapshot).toEqual({ samples: 0, total: 0 });
      }
      expect(histogram.read().samples).toBe(steps.flatMap(({ values }) => values).length);
    }),
  );
});

test('buckets count exactly the values up to each bound', () => {
  fc.assert(
    fc.property(fc.array(fc.nat(20)), fc.array(fc.nat(20), { minLength: 1 }), (values, bounds) => {
      const { buckets } = histogramOf(values, Histogram.builder().withBuckets(...bounds)).read();
      expect(buckets).toEqual(Object.fromEntries(bounds.map((b) => [b, values.filter((v) => v <= b).length])));
    }),
  );
});

test('the 99.9th of 1,000 values is the 999th', () => {
  expect(histogramOf([...Array(999).fill(0.1), 50]).read().p99_9).toBe(0.1);
});

test('no count wraps between reads', () => {
  const histogram = histogramOf([9]);
  const sampler = histogram.getSnapshotProbe().create();
  sampler.sample();
  for (let i = 0; i < 200_000; i++) histogram.record(i < 131_072 ? 0.1 : 9);
  expect(sampler.sample()).toMatchObject({ samples: 200_000, p50: 0.1, p90: 9 });
});

test('the deviation keeps its precision where values are large and close', () => {
  expect(histogramOf([1e11 + 1, 1e11 + 3]).read().deviation).toBe(1);
});

test('chosen percentiles replace the defaults', () => {
  const histogram = histogramOf([4], Histogram.builder().withPercentiles(99.99, 75));
  expect(histogram.percentiles).toEqual([75, 99.99]);
  expect(histogram.read()).toEqual({
    samples: 1,
    total: 4,
    average: 4,
    min: 4,
    max: 4,
    deviation: 0,
    p75: 4,
    p99_99: 4,
  });
});

test('what is no value is reported and ignored', () => {
  const errors = collectErrors();
  expect(histogramOf([-1, NaN, Infinity, '5', 5n, undefined]).read()).toEqual({ samples: 0, total: 0 });
  expect(errors).toHaveLength(6);
});

test('recent() starts with everything, then keeps a value for one minute at least and two at most', async () => {
  const histogram = histogramOf([1]);
  await advance(600_000);
  expect(histogram.recent().samples).toBe(1);
  await advance(59_000);
  histogram.record(2);
  await advance(60_000);
  histogram.record(3);
  expect(histogram.recent()).toMatchObject({ samples: 3 });
  await advance(1000);
  expect(histogram.recent()).toMatchObject({ samples: 1, min: 3 });
  await advance(120_000);
  expect([histogram.recent().samples, histogram.read().samples]).toEqual([0, 3]);
});

test('recent() tells old values from new ones, however seldom it is called', async () => {
  await advance(3_600_000);
  const histogram = histogramOf([]);
  histogram.recent();
  histogram.record(1);
  await advance(600_000);
  expect(vi.getTimerCount(), 'an idle histogram has no timer').toBe(0);
  histogram.record(2);
  expect(histogram.recent()).toMatchObject({ samples: 1, min: 2 });
});

test('bad percentiles and bounds are refused', () => {
  expect(() => Histogram.builder().withPercentiles(101)).toThrow(/from 0 to 100.*but is 101/);
  expect(() => Histogram.builder().withBuckets([1, 2])).toThrow(/bound must be a finite number/);
});

test('it does not matter how often it is read while values come', () => {
  // Some are the same many times over, which takes a count past what one byte holds.
  const run = fc.tuple(anySize, fc.oneof(fc.constant(1), fc.integer({ min: 1, max: 300 })), fc.boolean());
  fc.assert(
    fc.property(fc.array(run, { minLength: 1, maxLength: 40, size: 'max' }), (runs) => {
      const histogram = histogramOf([]);
      const values = [];
      for (const [value, times, isRead] of runs) {
        for (let i = 0; i < times; i++) histogram.record(value);
        values.push(...Array(times).fill(value));
        if (isRead) expectExact(histogram.recent(), values);
      }
      expectExact(histogram.read(), values);
    }),
  );
});

test("a sampler's intervals leave no trace in each other, busy, quiet or empty", () => {
  fc.assert(
    fc.property(fc.array(fc.oneof(someValues, fc.array(anySize, { maxLength: 2 })), { maxLength: 6 }), (intervals) => {
      const histogram = Histogram.builder().withBuckets(1).build();
      const sampler = histogram.getSnapshotProbe().create();
      for (const values of intervals) {
        for (const value of values) histogram.record(value);
        const snapshot = sampler.sample();
        expect(snapshot.buckets).toEqual({ 1: values.filter((value) => value <= 1).length });
        if (values.length > 0) expectExact(snapshot, values);
        else expect(snapshot).toEqual({ samples: 0, total: 0, buckets: { 1: 0 } });
      }
    }),
    { numRuns: 50 },
  );
});

import { Histogram } from '@vibe/api';
import { counted } from '@vibe/api/backend';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ExponentialBuckets, SCALE } from '#internal/exponential';

const edge = (bucket) => 2 ** (bucket / 2 ** SCALE);
const divisors = fc.constantFrom(1, 1e3, 1e6, 1e9);
const spread = (from, to) => fc.integer({ min: from * 1e6, max: to * 1e6 }).map((n) => 10 ** (n / 1e6));

function convert(values, divisor = 1) {
  const histogram = Histogram.builder().build();
  for (const value of values) histogram.record(value);
  return bucketsOf(counted(histogram).readCounts(), divisor);
}

function bucketsOf(cells, divisor) {
  const { zeroCount, offset, length, counts } = ExponentialBuckets.dividingBy(divisor).fill(cells);
  return { zeroCount, offset, counts: [...counts.subarray(0, length)] };
}

test('every value is counted once, and where it would be alone', () => {
  const value = fc.oneof(spread(-5, 14), fc.double({ min: 0, noNaN: true, noDefaultInfinity: true }));
  fc.assert(
    fc.property(fc.array(value, { maxLength: 300, size: 'max' }), divisors, (values, divisor) => {
      const { zeroCount, offset, counts } = convert(values, divisor);
      const alone = values.map((each) => convert([each], divisor)).filter((each) => each.zeroCount === 0);
      expect(counts.reduce((sum, count) => sum + count, zeroCount)).toBe(values.length);
      expect(counts).toEqual(counts.map((_, i) => alone.filter((each) => each.offset === offset + i).length));
      expect([counts[0], counts.at(-1)]).not.toContain(0);
    }),
    { numRuns: 50 },
  );
});

test('counts of any width give the same buckets whether they come cell by cell or as an array', () => {
  const value = fc.oneof(spread(-4, -1), spread(-4, 13));
  const property = fc.property(
    fc.array(value, { minLength: 1 }),
    fc.constantFrom(80, 255, 70_000),
    divisors,
    (values, most, divisor) => {
      const histogram = Histogram.builder().build();
      values.forEach((each, i) => {
        for (let n = i === 0 ? most : i; n > 0; n--) histogram.record(each);
      });
      const all = counted(histogram).readCounts();
      expect(bucketsOf(all, divisor)).toEqual(bucketsOf({ forEachCell: (visit) => all.forEachCell(visit) }, divisor));
    },
  );
  fc.assert(property, { numRuns: 300 });
});

test("a value is in its bucket, but for the histogram's own precision", () => {
  fc.assert(
    fc.property(spread(-3, 12), divisors, (value, divisor) => {
      const { offset } = convert([value], divisor);
      const slack = Math.max(value / 128, 0.001);
      expect(value + slack).toBeGreaterThan(edge(offset) * divisor);
      expect(value - slack).toBeLessThanOrEqual(edge(offset + 1) * divisor);
    }),
    { numRuns: 3000 },
  );
});

test('a value 1% from an edge is on its own side of it', () => {
  for (let bucket = -16; bucket < 300; bucket++) {
    const found = [0.99, 1.01].map((share) => convert([share * edge(bucket)]).offset);
    expect(found).toEqual([bucket - 1, bucket]);
  }
});

test.each([1, 1e3, 1e6, 1e9])('a power of two is the last of its bucket, after a division by %d', (divisor) => {
  for (let power = Math.ceil(Math.log2(0.001 / divisor)); 2 ** power * divisor <= 1e12; power++) {
    expect(edge(convert([2 ** power * divisor], divisor).offset + 1)).toBe(2 ** power);
  }
});

test('zero and the extremes have their places', () => {
  const { zeroThreshold } = ExponentialBuckets.dividingBy(1000);
  expect(zeroThreshold).toBe(5e-7);
  expect(convert([])).toEqual({ zeroCount: 0, offset: 0, counts: [] });
  expect(convert([0, -0, Number.MIN_VALUE, 0.000499], 1000)).toEqual({ zeroCount: 4, offset: 0, counts: [] });
  expect(edge(convert([0.0005], 1000).offset)).toBeGreaterThan(zeroThreshold);
  expect(convert([Number.MAX_VALUE])).toEqual(convert([1e12]));
  expect(convert([0.001, Number.MAX_VALUE]).counts).toEqual([1, ...Array(398).fill(0), 1]);
});

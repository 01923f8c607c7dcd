import { deflateSync, inflateSync } from 'node:zlib';
import { Histogram } from '@vibe/api';
import fc from 'fast-check';
import * as hdr from 'hdr-histogram-js';
import { expect, test } from 'vitest';

function histogramOf(values, ...bounds) {
  const histogram = Histogram.builder()
    .withBuckets(...bounds)
    .build();
  for (const value of values) histogram.record(value);
  return histogram;
}

const values = fc.array(fc.double({ min: 0, max: 1e14, noNaN: true }), { maxLength: 50 });

test('a state survives JSON with every figure unchanged', () => {
  fc.assert(
    fc.property(values, (recorded) => {
      const original = histogramOf(recorded, 1, 100);
      const copy = histogramOf([], 1, 100);
      copy.merge(JSON.parse(JSON.stringify(original)));
      expect(copy.read()).toEqual(original.read());
      expect(copy.toJSON()).toEqual(original.toJSON());
    }),
  );
});

test('merging gives what recording both sets would have', () => {
  const wholes = fc.array(fc.nat(1e6), { minLength: 1 });
  fc.assert(
    fc.property(wholes, wholes, (ours, theirs) => {
      const merged = histogramOf(ours, 500);
      merged.merge(histogramOf(theirs, 10, 500).toJSON());
      const { deviation, ...expected } = histogramOf([...ours, ...theirs], 500).read();
      expect(merged.read()).toEqual({ ...expected, deviation: expect.closeTo(deviation, 5) });
    }),
  );
});

test('HdrHistogram reads the encoding, in thousandths', () => {
  const decoded = hdr.decodeFromCompressedBase64(histogramOf([0.005, 0.1, 0.1, 2000]).toJSON().hdr);
  expect(decoded.totalCount).toBe(4);
  expect([25, 75].map((p) => decoded.getValueAtPercentile(p))).toEqual([5, 100]);
  expect(decoded.getValueAtPercentile(100) / 2e6).toBeCloseTo(1, 1);
});

test('a stored state of version 1 still opens', () => {
  const histogram = histogramOf([], 10);
  histogram.merge({
    version: 1,
    samples: 3,
    total: 300.25,
    min: 0.1,
    max: 300,
    squaredDeviations: 59950.01166666666,
    buckets: { '10': 2 },
    hdr: 'HISTFAAAACp4nJNpmSzMwMDAwcDAwMjAwMDEAAGMYJJl/n8Y/zgjUyLTV1EmAGTqBS8=',
  });
  expect(histogram.read()).toMatchObject({ samples: 3, total: 300.25, min: 0.1, p50: 0.15, buckets: { 10: 2 } });
});

test('counts stay exact past 2^32 in one bucket', () => {
  const histogram = histogramOf([0.1], 1);
  for (let i = 0; i < 32; i++) histogram.merge(histogram.toJSON());
  histogram.record(0.1);
  histogram.record(7);
  expect(histogram.read()).toMatchObject({ samples: 2 ** 32 + 2, p99_9: 0.1, max: 7, buckets: { 1: 2 ** 32 + 1 } });
  expect(hdr.decodeFromCompressedBase64(histogram.toJSON().hdr, 64).totalCount).toBe(2 ** 32 + 2);
});

test('what is merged reaches the samplers', () => {
  const histogram = histogramOf([1]);
  const sampler = histogram.getSnapshotProbe().create();
  sampler.sample();
  histogram.merge(histogramOf([5, 6]).toJSON());
  expect(sampler.sample()).toMatchObject({ samples: 2, min: 5, max: 6 });
});

/** The encoding of 1 and 2, with something changed under its compression. */
function hdrWith(change) {
  const bytes = Buffer.from(histogramOf([1, 2]).toJSON().hdr, 'base64');
  const plain = inflateSync(bytes.subarray(8));
  return Buffer.concat([bytes.subarray(0, 8), deflateSync(change(plain))]).toString('base64');
}

test.each([
  [{ hdr: hdrWith((plain) => plain.fill(0x7f, 4, 8)) }, /it is cut short/],
  [{ hdr: hdrWith((plain) => plain.fill(5, 15, 16)) }, /another precision/],
  [{ hdr: hdrWith((plain) => Buffer.concat([plain, Buffer.alloc(250_000)])) }, /hdr is damaged.*larger than/],
  [{ version: 2 }, /version.*must be 1/],
  [{ samples: 3 }, /holds 2 values, not 3/],
  [{ total: null }, /total must be a number/],
  [{ max: 0 }, /max must be a number of 1 or more/],
  [{ hdr: 'AAAA' }, /hdr is damaged/],
  [{ hdr: undefined }, /hdr must be a base64 string/],
  [{ buckets: { 6: 2 } }, /bucket 5 must be/],
])('a state with %o is refused and changes nothing', (damage, message) => {
  const histogram = histogramOf([1, 2], 5);
  const before = histogram.read();
  expect(() => histogram.merge({ ...histogram.toJSON(), ...damage })).toThrow(message);
  expect(histogram.read()).toEqual(before);
});

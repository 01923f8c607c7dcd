import { type ExponentialBuckets, SCALE } from '#internal/exponential';
import type { ProtobufWriter } from '#internal/protobuf';

// A summary and a histogram number their first three fields alike.
const DISTRIBUTION = { count: 1, sum: 2, steps: 3, schema: 5, zeroThreshold: 6, zeroCount: 7, spans: 12, deltas: 13 };
const BUCKET = { cumulativeCount: 1, upperBound: 2 };
const QUANTILE = { quantile: 1, value: 2 };
const SPAN = { offset: 1, length: 2 };

export function writeTotals(out: ProtobufWriter, count: number, sum: number): void {
  out.uint(DISTRIBUTION.count, count);
  out.double(DISTRIBUTION.sum, sum);
}

/** The bucket of `+Inf` may be left out, as it is the count. */
export function writeBucket(out: ProtobufWriter, bound: number, cumulativeCount: number): void {
  const start = out.begin(DISTRIBUTION.steps);
  out.uint(BUCKET.cumulativeCount, cumulativeCount);
  out.double(BUCKET.upperBound, bound);
  out.end(start);
}

export function writeQuantile(out: ProtobufWriter, quantile: number, value: number): void {
  const start = out.begin(DISTRIBUTION.steps);
  out.double(QUANTILE.quantile, quantile);
  out.double(QUANTILE.value, value);
  out.end(start);
}

/** A threshold above 0 is what marks even an empty histogram as native. */
export function writeNative(
  out: ProtobufWriter,
  { zeroThreshold, zeroCount, offset, length, counts }: ExponentialBuckets,
): void {
  out.sint(DISTRIBUTION.schema, SCALE);
  out.double(DISTRIBUTION.zeroThreshold, zeroThreshold);
  out.uint(DISTRIBUTION.zeroCount, zeroCount);
  if (length === 0) return;
  const span = out.begin(DISTRIBUTION.spans);
  // Prometheus numbers a bucket by where it ends.
  out.sint(SPAN.offset, offset + 1);
  out.uint(SPAN.length, length);
  out.end(span);
  out.uints(DISTRIBUTION.deltas, counts, length, true);
}

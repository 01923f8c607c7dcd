import { cellStart, type CountedHistogram, type HistogramCounts } from '@vibe/api/backend';
import { ExponentialBuckets, SCALE } from '#internal/exponential';
import type { ProtobufWriter } from '#internal/protobuf';

const EXPLICIT = { count: 4, sum: 5, bucketCounts: 6, bounds: 7, min: 11, max: 12 };
const EXPONENTIAL = { count: 4, sum: 5, scale: 6, zeroCount: 7, positive: 8, min: 12, max: 13, zeroThreshold: 14 };
const BUCKETS = { offset: 1, counts: 2 };

/** Those of OpenTelemetry's SDKs, in the unit that was recorded. */
const DEFAULT_BOUNDS = [0, 5, 10, 25, 50, 75, 100, 250, 500, 750, 1000, 2500, 5000, 7500, 10_000];

export function writeExponential(out: ProtobufWriter, values: HistogramCounts, divisor: number): void {
  const { zeroCount, zeroThreshold, offset, length, counts } = ExponentialBuckets.dividingBy(divisor).fill(values);
  writeSummary(out, EXPONENTIAL, values, divisor);
  out.sint(EXPONENTIAL.scale, SCALE);
  out.fixed64(EXPONENTIAL.zeroCount, zeroCount);
  out.double(EXPONENTIAL.zeroThreshold, zeroThreshold);
  if (length === 0) return;
  const positive = out.begin(EXPONENTIAL.positive);
  out.sint(BUCKETS.offset, offset);
  out.uints(BUCKETS.counts, counts, length);
  out.end(positive);
}

/** A histogram with neither buckets nor cells has one bucket for all. */
export function writeExplicit(
  out: ProtobufWriter,
  values: HistogramCounts,
  divisor: number,
  layout: CountedHistogram,
): void {
  const bounds = layout.bounds ?? (layout.hasCells ? DEFAULT_BOUNDS : []);
  const perBound = layout.bounds ? values.perBound : countCells(values, bounds);
  writeSummary(out, EXPLICIT, values, divisor);
  let above = values.samples;
  const counts = out.begin(EXPLICIT.bucketCounts);
  for (let i = 0; i < bounds.length; i++) {
    const count = perBound?.[i] ?? 0;
    out.bareFixed64(count);
    above -= count;
  }
  out.bareFixed64(above);
  out.end(counts);
  if (bounds.length === 0) return;
  const list = out.begin(EXPLICIT.bounds);
  for (const bound of bounds) out.bareDouble(bound / divisor);
  out.end(list);
}

function writeSummary(
  out: ProtobufWriter,
  fields: Readonly<Record<'count' | 'sum' | 'min' | 'max', number>>,
  { samples, total, min, max }: HistogramCounts,
  divisor: number,
): void {
  out.fixed64(fields.count, samples);
  out.double(fields.sum, total / divisor);
  if (samples === 0) return;
  out.double(fields.min, min / divisor);
  out.double(fields.max, max / divisor);
}

/** A cell that holds a bound goes with it, as that value is the likeliest. */
function countCells(values: HistogramCounts, bounds: readonly number[]): number[] {
  const perBound = bounds.map(() => 0);
  let step = 0;
  values.forEachCell((cell, count) => {
    while (step < bounds.length && cellStart(cell) > bounds[step]!) step++;
    if (step < bounds.length) perBound[step]! += count;
  });
  return perBound;
}

import type { Distribution } from './distribution.js';
import { highestUnitsAt, UNITS_PER_VALUE } from './layout.js';

/** The figures of a histogram. With no samples it has only `samples`, `total` and `buckets`. */
export type HistogramSnapshot = {
  samples: number;
  total: number;
  average?: number;
  min?: number;
  max?: number;
  /** The population's standard deviation. */
  deviation?: number;
  /** By bound: how many values were at most that. */
  buckets?: Record<string, number>;
  /** Percentiles by nearest rank, such as `p50` and `p99_9`. */
  [percentile: `p${number}` | `p${number}_${number}`]: number | undefined;
};

/** What a histogram counts. */
export interface HistogramLayout {
  /** Ascending, and never empty. */
  readonly bounds: readonly number[] | undefined;
  readonly hasCells: boolean;
}

export interface HistogramSettings extends HistogramLayout {
  /** Ascending. */
  readonly percentiles: readonly number[];
  readonly percentileKeys: readonly `p${number}`[];
}

export function snapshotOf(values: Distribution | undefined, settings: HistogramSettings): HistogramSnapshot {
  const snapshot = values?.samples ? figuresOf(values, settings) : { samples: 0, total: 0 };
  if (settings.bounds) snapshot.buckets = bucketsOf(values, settings.bounds);
  return snapshot;
}

export function bucketsOf(values: Distribution | undefined, bounds: readonly number[]): Record<string, number> {
  const buckets: Record<string, number> = {};
  // Whole bounds are array indexes to V8, which would copy its array as they rise unless the highest comes first.
  const highest = bounds.at(-1)!;
  if ((highest | 0) === highest) buckets[highest] = 0;
  let count = 0;
  bounds.forEach((bound, i) => (buckets[bound] = count += values?.perBound?.[i] ?? 0));
  return buckets;
}

function figuresOf(values: Distribution, { percentiles, percentileKeys }: HistogramSettings): HistogramSnapshot {
  const { samples, total, min, max } = values;
  const within = (value: number): number => Math.min(Math.max(value, min), max);
  const deviation = min === max ? 0 : Math.sqrt(values.squaredDeviations / samples);
  const snapshot: HistogramSnapshot = { samples, total, average: within(total / samples), min, max, deviation };
  if (percentiles.length === 0) return snapshot;
  values.cells.cellsAt(percentiles.map((percentile) => nearestRank(percentile, samples))).forEach((cell, i) => {
    snapshot[percentileKeys[i]!] = within(highestUnitsAt(cell) / UNITS_PER_VALUE);
  });
  return snapshot;
}

function nearestRank(percentile: number, samples: number): number {
  // 99.9% of 1,000 comes out a hair above 999, which must not round up.
  return Math.max(Math.ceil(((percentile * samples) / 100) * (1 - 2 * Number.EPSILON)), 1);
}

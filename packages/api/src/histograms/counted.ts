import { hasMethod } from '../common/shape.js';
import { SampledProbe, type SyncSampledProbe } from '../probes/sampled-probe.js';
import { Distribution, type HistogramCounts } from './distribution.js';
import type { Histogram } from './histogram.js';
import { cellStart } from './layout.js';
import { fromCounts, fromState, toState } from './state.js';

/** A histogram as a backend sees it that adds histograms up, or converts them. */
export interface CountedHistogram {
  /** The bounds of its buckets, ascending, if it has any. */
  readonly bounds: readonly number[] | undefined;
  /** False for one that was built `withoutPercentiles()`. */
  readonly hasCells: boolean;
  /** All since it was made. This is no copy, so use it before anything else is recorded. */
  readCounts(): HistogramCounts;
  /** Each sampler gets, to keep, what came since its last sample, or at first all since the histogram was made. */
  getCountsProbe(): SyncSampledProbe<HistogramCounts>;
  /** Adds the counts of a histogram with the same bounds. Counts that do not fit throw, and change nothing. */
  addCounts(counts: HistogramCounts): void;
}

/** A histogram's counts. For one that only has the shape of a histogram, they come from its state, which is slow. */
export function counted(histogram: Histogram): CountedHistogram {
  if (hasMethod(histogram, 'readCounts')) return histogram as unknown as CountedHistogram;
  const { buckets } = histogram.read();
  const layout = {
    bounds:
      buckets &&
      Object.keys(buckets)
        .map(Number)
        .sort((a, b) => a - b),
    hasCells: true,
  };
  const readCounts = (): Distribution => fromState(histogram.toJSON(), layout);
  return {
    ...layout,
    readCounts,
    addCounts: (counts) => histogram.merge(toState(fromCounts(counts, layout), layout)),
    getCountsProbe: () =>
      SampledProbe.of(() => {
        let last = new Distribution();
        return { sample: () => difference(last, (last = readCounts())) };
      }),
  };
}

/** What came between two readings. Its extremes are those of its cells. */
function difference(earlier: Distribution, later: Distribution): HistogramCounts {
  const cells = new Map<number, number>();
  later.forEachCell((cell, count) => cells.set(cell, (cells.get(cell) ?? 0) + count));
  earlier.forEachCell((cell, count) => cells.set(cell, (cells.get(cell) ?? 0) - count));
  // A count that fell means that the histogram began anew.
  if (earlier.samples === 0 || [...cells.values()].some((count) => count < 0)) return later;
  const added = new Distribution();
  for (const [cell, count] of cells) {
    if (count === 0) continue;
    const value = Math.min(Math.max(cellStart(cell), later.min), later.max);
    added.addSummary({
      samples: count,
      total: value * count,
      min: value,
      max: value,
      squaredDeviations: 0,
      perBound: undefined,
    });
    added.cells.add(cell, count);
  }
  added.total = Math.max(later.total - earlier.total, 0);
  added.perBound = later.perBound?.map((count, i) => count - earlier.perBound![i]!);
  return added;
}

import type { HistogramCounts } from '@vibe/api/backend';
import { Histogram, type HistogramBuilder } from '@vibe/api';
import type { Definition } from './messages.js';

/** `cells` has, for each cell with values, its distance from the one before and its count. */
export type CountsUpdate = readonly [
  samples: number,
  total: number,
  min: number,
  max: number,
  squaredDeviations: number,
  perBound: readonly number[] | null,
  cells: readonly number[],
];

export function encodeCounts(counts: HistogramCounts): CountsUpdate {
  const cells: number[] = [];
  let last = 0;
  counts.forEachCell((cell, count) => {
    cells.push(cell - last, count);
    last = cell;
  });
  const { samples, total, min, max, squaredDeviations, perBound } = counts;
  return [samples, total, min, max, squaredDeviations, perBound ?? null, cells];
}

/** A histogram checks the result as it adds it. */
export function decodeCounts(update: CountsUpdate): HistogramCounts {
  const [samples, total, min, max, squaredDeviations, perBound, cells] = update;
  const forEachCell = (visit: (cell: number, count: number) => void): void => {
    for (let i = 0, cell = 0; i < cells.length; i += 2) visit((cell += cells[i]!), cells[i + 1]!);
  };
  return { samples, total, min, max, squaredDeviations, perBound: perBound ?? undefined, forEachCell };
}

let latest: { layout: string; builder: HistogramBuilder<number, Histogram> } | undefined;

/** An empty histogram that takes the counts of the one defined. Those of one builder share their settings. */
export function histogramFor({ bounds, percentiles }: Definition): Histogram {
  const layout = JSON.stringify([bounds, percentiles]);
  if (latest?.layout !== layout) {
    const builder = Histogram.builder();
    if (bounds) builder.withBuckets(...bounds);
    latest = { layout, builder: percentiles ? builder.withPercentiles(...percentiles) : builder.withoutPercentiles() };
  }
  return latest.builder.build();
}

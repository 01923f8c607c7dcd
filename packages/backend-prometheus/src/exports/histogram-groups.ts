import type { Histogram, TimeSlice } from '@vibe/api';
import type { CountedHistogram, HistogramCounts } from '@vibe/api/backend';
import { LineShape, type LineWriter } from '../exposition/line-writer.js';
import { roundedText } from '../exposition/syntax.js';
import { Group, type Scrape } from './group.js';
import { areEqual } from './series-table.js';

/** Vibe's own have the counts at hand, which spares working out percentiles that no line needs. */
export type AnyHistogram = Histogram & Partial<CountedHistogram>;

type Totals = Pick<HistogramCounts, 'samples' | 'total' | 'perBound'>;

/** The lines that differ by `le` or `quantile`, each with the position of its bound or percentile. */
type Steps = readonly { readonly shape: LineShape; readonly index: number }[];

abstract class DistributionGroup extends Group<AnyHistogram> {
  #sum: LineShape | undefined;
  #count: LineShape | undefined;

  /** Writes the lines before the sum and the count, and gives those two. */
  protected abstract writeSteps(histogram: AnyHistogram, lines: LineWriter): Totals;

  writeTo(scrape: Scrape, slice: TimeSlice): Promise<void> {
    const sum = (this.#sum ??= new LineShape(`${this.metric.name}_sum`));
    const count = (this.#count ??= new LineShape(`${this.metric.name}_count`));
    return this.writeEach(scrape, slice, 8, (histogram, lines) => {
      const { total, samples } = this.writeSteps(histogram, lines);
      lines.line(sum, total / this.unit.divisor);
      lines.line(count, samples);
    });
  }
}

/** Histograms without buckets. */
export class SummaryGroup extends DistributionGroup {
  #percentiles: readonly number[] | undefined;
  #keys: readonly `p${number}`[] = [];
  #steps: Steps = [];

  protected writeSteps(histogram: AnyHistogram, lines: LineWriter): Totals {
    const { percentiles } = histogram;
    if (!areEqual(percentiles, this.#percentiles)) {
      this.#percentiles = percentiles;
      this.#keys = percentiles.map((p) => `p${p}`.replace('.', '_') as `p${number}`);
      this.#steps = toSteps(this.metric.name, 'quantile', percentiles, 100);
    }
    const recent = percentiles.length > 0 ? histogram.recent() : undefined;
    const all = histogram.readCounts?.() ?? { ...histogram.read(), perBound: undefined };
    for (const { shape, index } of this.#steps) {
      const value = recent?.[this.#keys[index]!];
      if (value !== undefined) lines.line(shape, value / this.unit.divisor);
    }
    return all;
  }
}

/** Histograms with buckets. */
export class BucketGroup extends DistributionGroup {
  #bounds: readonly number[] | undefined;
  #steps: Steps = [];
  #last: LineShape | undefined;

  protected writeSteps(histogram: AnyHistogram, lines: LineWriter): Totals {
    const shaped = histogram.readCounts ? undefined : fromSnapshot(histogram);
    const all = shaped ?? histogram.readCounts!();
    const bounds = (shaped ?? histogram).bounds!;
    if (!areEqual(bounds, this.#bounds)) {
      this.#bounds = bounds;
      this.#steps = toSteps(`${this.metric.name}_bucket`, 'le', bounds, this.unit.divisor);
    }
    const { perBound } = all;
    let next = 0;
    let count = 0;
    for (const { shape, index } of this.#steps) {
      while (perBound !== undefined && next <= index) count += perBound[next++]!;
      lines.line(shape, count);
    }
    lines.line((this.#last ??= new LineShape(`${this.metric.name}_bucket`, 'le="+Inf"')), all.samples);
    return all;
  }
}

function fromSnapshot(histogram: Histogram): Totals & { bounds: number[] } {
  const { samples, total, buckets = {} } = histogram.read();
  const bounds = Object.keys(buckets)
    .map(Number)
    .filter(Number.isFinite)
    .sort((a, b) => a - b);
  const perBound = bounds.map((bound, i) => buckets[bound]! - (buckets[bounds[i - 1]!] ?? 0));
  return { samples, total, bounds, perBound };
}

/** Of steps so close that their labels are the same, the highest stays. */
function toSteps(name: string, label: string, steps: readonly number[], divisor: number): Steps {
  const ascending = [...steps.entries()].sort(([, a], [, b]) => a - b);
  const byLabel = new Map(ascending.map(([index, step]) => [`${label}="${roundedText(step / divisor)}"`, index]));
  return Array.from(byLabel, ([text, index]) => ({ shape: new LineShape(name, text), index }));
}

import { type Histogram, type HistogramSnapshot, reportError, type TimeSlice } from '@vibe/api';
import { line, numberText, roundedText } from '../exposition/syntax.js';
import { Group, type Scrape } from './group.js';

/** The lines that differ by `le` or `quantile`: that label with what follows it, and where to find the value. */
type Steps<Key> = readonly (readonly [label: string, key: Key])[];

abstract class DistributionGroup extends Group<Histogram> {
  /** `start` is the labels of the series, ready for one more. */
  protected abstract stepLines(histogram: Histogram, all: HistogramSnapshot, start: string): string;

  async writeTo(scrape: Scrape, slice: TimeSlice): Promise<void> {
    for (const series of this.list()) {
      if (series.source === undefined) continue;
      try {
        const lines = this.#linesOf(series.source, series.labels);
        this.claim(scrape, this.metric, series, series.labels)?.write(lines);
      } catch (error) {
        reportError(error, `The histogram at ${series.toString()}`);
      }
      if (slice.isOver()) await slice.next();
    }
  }

  /** All in one go, so that the lines agree with each other. */
  #linesOf(histogram: Histogram, labels: string): string {
    const { name } = this.metric;
    const all = histogram.read();
    return (
      this.stepLines(histogram, all, labels === '' ? '' : `${labels},`) +
      line(`${name}_sum`, labels, numberText(all.total / this.unit.divisor)) +
      line(`${name}_count`, labels, numberText(all.samples))
    );
  }
}

/** Histograms without buckets. */
export class SummaryGroup extends DistributionGroup {
  #percentiles: readonly number[] | undefined;
  #steps: Steps<`p${number}`> = [];

  protected stepLines(histogram: Histogram, _all: HistogramSnapshot, start: string): string {
    const recent = histogram.recent();
    const prefix = `${this.metric.name}{${start}`;
    let lines = '';
    for (const [label, key] of this.#stepsFor(histogram.percentiles)) {
      const value = recent[key];
      if (value !== undefined) lines += `${prefix}${label}${numberText(value / this.unit.divisor)}\n`;
    }
    return lines;
  }

  #stepsFor(percentiles: readonly number[]): Steps<`p${number}`> {
    if (!areEqual(percentiles, this.#percentiles)) {
      this.#percentiles = percentiles;
      this.#steps = toSteps('quantile', percentiles, 100, (p) => `p${p}`.replace('.', '_') as `p${number}`);
    }
    return this.#steps;
  }
}

/** Histograms with buckets. */
export class BucketGroup extends DistributionGroup {
  #bounds: readonly string[] | undefined;
  #steps: Steps<string> = [];

  protected stepLines(_histogram: Histogram, { buckets = {}, samples }: HistogramSnapshot, start: string): string {
    const prefix = `${this.metric.name}_bucket{${start}`;
    let lines = '';
    for (const [label, key] of this.#stepsFor(Object.keys(buckets))) {
      lines += `${prefix}${label}${numberText(buckets[key]!)}\n`;
    }
    return `${lines}${prefix}le="+Inf"} ${numberText(samples)}\n`;
  }

  #stepsFor(bounds: readonly string[]): Steps<string> {
    if (!areEqual(bounds, this.#bounds)) {
      this.#bounds = bounds;
      this.#steps = toSteps('le', bounds.map(Number), this.unit.divisor, String);
    }
    return this.#steps;
  }
}

/** Of steps so close that their labels are the same, the highest stays. */
function toSteps<Key>(
  name: string,
  steps: readonly number[],
  divisor: number,
  toKey: (step: number) => Key,
): Steps<Key> {
  const ascending = steps.filter(Number.isFinite).sort((a, b) => a - b);
  return [...new Map(ascending.map((step) => [`${name}="${roundedText(step / divisor)}"} `, toKey(step)]))];
}

function areEqual<T>(a: readonly T[], b: readonly T[] | undefined): boolean {
  return a === b || (a.length === b?.length && a.every((item, i) => item === b[i]));
}

import type { Histogram, HistogramSnapshot, TimeSlice } from '@vibe/api';
import type { CountedHistogram, HistogramCounts } from '@vibe/api/backend';
import { ExponentialBuckets } from '#internal/exponential';
import type { ProtobufWriter } from '#internal/protobuf';
import { LineShape, type LineWriter } from '../exposition/line-writer.js';
import { roundedText } from '../exposition/syntax.js';
import { writeBucket, writeNative, writeQuantile, writeTotals } from '../protobuf/distributions.js';
import { FORMS, type MessageWriter } from '../protobuf/message-writer.js';
import { Group, type Scrape } from './group.js';
import { areEqual } from './series-table.js';

/** Vibe's own have the counts at hand, which spares working out percentiles that no line needs. */
export type AnyHistogram = Histogram & Partial<CountedHistogram>;

type Totals = Pick<HistogramCounts, 'samples' | 'total' | 'perBound'>;

/** The lines that differ by `le` or `quantile`, each with that label's value and the position of its bound or percentile. */
type Steps = readonly { readonly shape: LineShape; readonly at: number; readonly index: number }[];

abstract class DistributionGroup extends Group<AnyHistogram> {
  #sum: LineShape | undefined;
  #count: LineShape | undefined;

  /** Writes the lines before the sum and the count, and gives those two. */
  protected abstract writeSteps(histogram: AnyHistogram, lines: LineWriter): Totals;
  protected abstract writeMessage(histogram: AnyHistogram, messages: MessageWriter): void;

  writeTo(scrape: Scrape, slice: TimeSlice): Promise<void> {
    if (scrape.messages) {
      return this.writeEach(scrape, slice, 8, scrape.messages, (histogram, to) => this.writeMessage(histogram, to));
    }
    const sum = (this.#sum ??= new LineShape(`${this.metric.name}_sum`));
    const count = (this.#count ??= new LineShape(`${this.metric.name}_count`));
    return this.writeEach(scrape, slice, 8, scrape.lines, (histogram, lines) => {
      const { total, samples } = this.writeSteps(histogram, lines);
      lines.line(sum, total / this.unit.divisor);
      lines.line(count, samples);
    });
  }

  /** A histogram that has cells is native. Any other has the form of its group. The caller adds the steps, and closes. */
  protected openMessage({ hasCells }: AnyHistogram, all: Totals, messages: MessageWriter): ProtobufWriter {
    const { divisor } = this.unit;
    const native = hasCells && ExponentialBuckets.dividingBy(divisor).fill(all as HistogramCounts);
    const out = messages.open(native ? FORMS.native : FORMS[this.metric.type]);
    writeTotals(out, all.samples, all.total / divisor);
    if (native) writeNative(out, native);
    return out;
  }
}

/** Histograms without buckets. */
export class SummaryGroup extends DistributionGroup {
  #percentiles: readonly number[] | undefined;
  #keys: readonly `p${number}`[] = [];
  #steps: Steps = [];

  protected writeSteps(histogram: AnyHistogram, lines: LineWriter): Totals {
    const recent = this.#recentOf(histogram);
    const all = totalsOf(histogram);
    for (const { shape, index } of this.#steps) {
      const value = recent?.[this.#keys[index]!];
      if (value !== undefined) lines.line(shape, value / this.unit.divisor);
    }
    return all;
  }

  protected writeMessage(histogram: AnyHistogram, messages: MessageWriter): void {
    const recent = histogram.hasCells ? undefined : this.#recentOf(histogram);
    const out = this.openMessage(histogram, totalsOf(histogram), messages);
    for (const { at, index } of recent ? this.#steps : []) {
      const value = recent?.[this.#keys[index]!];
      if (value !== undefined) writeQuantile(out, at, value / this.unit.divisor);
    }
    messages.close();
  }

  /** It also makes the steps those of this histogram. */
  #recentOf(histogram: AnyHistogram): HistogramSnapshot | undefined {
    const { percentiles } = histogram;
    if (!areEqual(percentiles, this.#percentiles)) {
      this.#percentiles = percentiles;
      this.#keys = percentiles.map((p) => `p${p}`.replace('.', '_') as `p${number}`);
      this.#steps = toSteps(this.metric.name, 'quantile', percentiles, 100);
    }
    return percentiles.length > 0 ? histogram.recent() : undefined;
  }
}

/** Histograms with buckets. */
export class BucketGroup extends DistributionGroup {
  #bounds: readonly number[] | undefined;
  #steps: Steps = [];
  #last: LineShape | undefined;

  protected writeSteps(histogram: AnyHistogram, lines: LineWriter): Totals {
    const all = this.#read(histogram);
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

  /** A native one keeps its buckets too, for a scraper that is told to store both. */
  protected writeMessage(histogram: AnyHistogram, messages: MessageWriter): void {
    const all = this.#read(histogram);
    const out = this.openMessage(histogram, all, messages);
    const { perBound } = all;
    let next = 0;
    let count = 0;
    for (const { at, index } of this.#steps) {
      while (perBound !== undefined && next <= index) count += perBound[next++]!;
      writeBucket(out, at, count);
    }
    messages.close();
  }

  /** It also makes the steps those of this histogram. */
  #read(histogram: AnyHistogram): Totals {
    const shaped = histogram.readCounts ? undefined : fromSnapshot(histogram);
    const bounds = (shaped ?? histogram).bounds!;
    if (!areEqual(bounds, this.#bounds)) {
      this.#bounds = bounds;
      this.#steps = toSteps(`${this.metric.name}_bucket`, 'le', bounds, this.unit.divisor);
    }
    return shaped ?? histogram.readCounts!();
  }
}

function totalsOf(histogram: AnyHistogram): Totals {
  return histogram.readCounts?.() ?? { ...histogram.read(), perBound: undefined };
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
  const byLabel = new Map(ascending.map(([index, step]) => [roundedText(step / divisor), index]));
  return Array.from(byLabel, ([text, index]) => ({
    shape: new LineShape(name, `${label}="${text}"`),
    at: Number(text),
    index,
  }));
}

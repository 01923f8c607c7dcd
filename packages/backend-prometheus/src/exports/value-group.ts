import { flatten, reportError, type TimeSlice, type Value, VibeError } from '@vibe/api';
import { type Labels, labelsText, withLabel } from '../exposition/labels.js';
import { infoName, metricName } from '../exposition/names.js';
import { line, type Metric, numberText } from '../exposition/syntax.js';
import { Group, type Scrape } from './group.js';
import type { Series } from './series-table.js';

/** Reading the clock costs a third as much as writing a line. */
const LINES_BETWEEN_CLOCK_READS = 64;

/** The metrics of a snapshot's keys. They last for one scrape, as keys may come and go without end. */
type KeyMetrics = Map<string, Metric>;

/** Exports that give a number, a boolean, a string or a snapshot of those. */
export abstract class ValueGroup<Source> extends Group<Source> {
  protected async writeValues(
    scrape: Scrape,
    slice: TimeSlice,
    all: readonly Series<Source>[],
    valueOf: (source: Source, index: number) => Value | undefined,
  ): Promise<void> {
    const metrics: KeyMetrics = new Map();
    const writeSome = (start: number): number => {
      const end = Math.min(start + LINES_BETWEEN_CLOCK_READS, all.length);
      for (let i = start; i < end; i++) {
        const series = all[i]!;
        if (series.source === undefined) continue;
        try {
          const value = valueOf(series.source, i);
          if (typeof value === 'number') {
            this.#writeNumber(scrape, this.metric, series, value);
          } else {
            this.#writeLeaves(scrape, metrics, series, value);
            return i + 1;
          }
        } catch (error) {
          reportError(error, `The probe of ${series.toString()}`);
        }
      }
      return end;
    };
    for (let next = 0; next < all.length; next = writeSome(next)) if (slice.isOver()) await slice.next();
  }

  #writeLeaves(scrape: Scrape, metrics: KeyMetrics, series: Series, value: Value | undefined): void {
    for (const [key, leaf] of flatten(value)) {
      const metric = this.#metricOf(metrics, key, typeof leaf === 'string');
      if (typeof leaf === 'string') {
        this.#writeValue(scrape, metric, series, 1, withLabel(series.labels, 'value', leaf));
      } else {
        this.#writeNumber(scrape, metric, series, Number(leaf));
      }
    }
  }

  #writeNumber(scrape: Scrape, metric: Metric, series: Series, value: number): void {
    if (!(value >= 0) && metric.type === 'counter') return reportNoTotal(series, value);
    this.#writeValue(scrape, metric, series, value / this.unit.divisor);
  }

  /** `labels` stand in for the series' own. */
  #writeValue(scrape: Scrape, metric: Metric, series: Series, value: number, labels?: Labels): void {
    const text = labelsText(labels ?? series.labels);
    const section = this.claim(scrape, metric, series, text);
    const { messages } = scrape;
    if (!section || !messages) return section?.write(line(metric.name, text, numberText(value)));
    if (labels) messages.beginWith(section.metric, labels);
    else messages.begin(section, series.rows, series.row);
    messages.number(value);
  }

  #metricOf(metrics: KeyMetrics, key: string, isText: boolean): Metric {
    if (key === '' && !isText) return this.metric;
    const id = `${isText} ${key}`;
    let metric = metrics.get(id);
    if (!metric) {
      const { type, unit } = this.metric;
      const path = `${this.path}/${key}`;
      const help = key === '' ? this.metric.help : `${this.metric.help} (${key})`;
      metric = isText
        ? { name: infoName(path), type: 'gauge', help, unit: '', mayRepeat: true }
        : { name: metricName(path, this.unit, type), type, help, unit, mayRepeat: true };
      metrics.set(id, metric);
    }
    return metric;
  }
}

function reportNoTotal(series: Series, value: number): void {
  const message = `a total must be 0 or more, but is ${value}. For a value that can fall, use Probe.of()`;
  reportError(new VibeError('VIBE_INVALID_ARGUMENT', message), `The probe of ${series.toString()}`);
}

export interface Stored {
  read(): Value | undefined;
}

/** Values that are at hand: last samples, and the states of checks. */
export class StoredGroup extends ValueGroup<Stored> {
  writeTo(scrape: Scrape, slice: TimeSlice): Promise<void> {
    return this.writeValues(scrape, slice, this.series.list(), (source) => source.read());
  }
}

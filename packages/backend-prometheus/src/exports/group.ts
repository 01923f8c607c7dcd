import { reportError, type Target, type TimeSlice, VibeError } from '@vibe/api';
import type { Exposition, Section } from '../exposition/exposition.js';
import type { LabelRows } from '../exposition/label-rows.js';
import { Labeller, type Labels } from '../exposition/labels.js';
import { metricName, type MetricType, toUnit, type Unit } from '../exposition/names.js';
import type { Metric } from '../exposition/syntax.js';
import { type Series, SeriesTable } from './series-table.js';

const OWN_LABELS: Partial<Record<MetricType, string>> = { summary: 'quantile', histogram: 'le' };

export type Scrape = Exposition<Series>;

/** Writes series as lines or as messages. */
interface SeriesWriter {
  begin(section: Section<Series>, rows: LabelRows, row: number): void;
  flush(): void;
}

/** The exports of one path and kind, such as the members of a family. */
export abstract class Group<Source> {
  readonly path: string;
  protected readonly unit: Unit;
  protected readonly metric: Metric;
  protected readonly series: SeriesTable<Source>;
  readonly #labeller: Labeller;
  /** To whom a series lost a name. It stays out while that export lasts, even through scrapes in which that fails. */
  #losses: WeakMap<Series, Map<string, Series>> | undefined;
  #lastReportedLoss: string | undefined;

  constructor({ path, unit, description }: Target, type: MetricType, onEmpty: () => void) {
    this.path = path;
    this.unit = toUnit(unit);
    const name = metricName(path, this.unit, type);
    this.metric = { name, type, help: description || path, unit: this.unit.name, mayRepeat: false };
    this.series = new SeriesTable(path, onEmpty);
    this.#labeller = new Labeller(OWN_LABELS[type]);
  }

  labelsOf(tags: Target['tags']): Labels {
    return this.#labeller.labelsOf(tags);
  }

  add(labels: Labels, source: Source): Series<Source> {
    const { series, isNew } = this.series.add(labels, source);
    if (!isNew) throw clash(series, this.metric.name);
    return series;
  }

  /**
   * For series that always have a value. `write` must read all that it needs before its first line, so that a failure
   * leaves no part of a series behind. The clock is read once for each `batch` of series.
   */
  protected async writeEach<Writer extends SeriesWriter>(
    scrape: Scrape,
    slice: TimeSlice,
    batch: number,
    writer: Writer,
    write: (source: Source, writer: Writer) => void,
  ): Promise<void> {
    const all = this.series.list();
    if (!all.some((series) => series.source !== undefined)) return;
    // Where no other export has the name, which is the rule, the series need not claim their labels one by one.
    const ownSection = this.#losses ? undefined : scrape.sectionFor(this.metric).claimAll(this.metric, all);
    const writeSome = (start: number, end: number): void => {
      for (let i = start; i < end; i++) {
        const series = all[i]!;
        const { source } = series;
        const section = source && (ownSection ?? this.claim(scrape, this.metric, series, series.labelsText));
        if (!section) continue;
        try {
          writer.begin(section, series.rows, series.row);
          write(source, writer);
        } catch (error) {
          reportError(error, `Reading ${series.toString()}`);
        }
      }
    };
    for (let start = 0; start < all.length; start += batch) {
      writeSome(start, Math.min(start + batch, all.length));
      if (slice.isOver()) await slice.next();
    }
    writer.flush();
  }

  /** Where to write these labels of the metric, unless an earlier export has them or the name. */
  protected claim(scrape: Scrape, metric: Metric, series: Series, labels: string): Section<Series> | undefined {
    const winner = this.#losses?.get(series)?.get(metric.name);
    if (winner?.source !== undefined && winner !== series) return undefined;
    const section = scrape.sectionFor(metric);
    const first = section.claim(metric, series, labels);
    if (!first) return section;
    if (first !== winner) this.#lose(series, metric.name, first);
    return undefined;
  }

  #lose(series: Series, name: string, winner: Series): void {
    const losses = (this.#losses ??= new WeakMap());
    losses.set(series, (losses.get(series) ?? new Map<string, Series>()).set(name, winner));
    // One report stands for all the members of a family.
    if (name !== this.#lastReportedLoss) reportError(clash(winner, name), `Prometheus, serving ${series.toString()}`);
    this.#lastReportedLoss = name;
  }
}

function clash(first: Series, name: string): VibeError {
  const message = `${name} is left out, as it clashes with a series of ${first.toString()}. Rename one of them`;
  return new VibeError('VIBE_DUPLICATE_EXPORT', message);
}

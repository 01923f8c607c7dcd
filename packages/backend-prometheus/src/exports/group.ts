import { type BackendHandle, reportError, type Target, VibeError } from '@vibe/api';
import type { Exposition, Section } from '../exposition/exposition.js';
import { Labeller } from '../exposition/labels.js';
import { metricName, type MetricType, toUnit, type Unit } from '../exposition/names.js';
import type { Metric } from '../exposition/syntax.js';

const OWN_LABELS: Partial<Record<MetricType, string>> = { summary: 'quantile', histogram: 'le' };

/** One export. It is its own handle and holds little, as there may be millions. */
export class Series<Source = unknown> implements BackendHandle {
  constructor(
    readonly group: Pick<Group<unknown>, 'path' | 'remove'>,
    readonly labels: string,
    /** Gone once the export is removed. */
    public source: Source | undefined,
  ) {}

  release(): void {
    if (this.source === undefined) return;
    this.source = undefined;
    this.group.remove(this);
  }

  toString(): string {
    return this.labels === '' ? this.group.path : `${this.group.path} {${this.labels}}`;
  }
}

export type Scrape = Exposition<Series>;

/** The exports of one path and kind, such as the members of a family. */
export abstract class Group<Source> {
  readonly path: string;
  protected readonly unit: Unit;
  protected readonly metric: Metric;
  readonly #labeller: Labeller;
  readonly #series = new Map<string, Series<Source>>();
  readonly #onEmpty: () => void;
  /** To whom a series lost a name. It stays out while that export lasts, even through scrapes in which that fails. */
  #losses: WeakMap<Series, Map<string, Series>> | undefined;
  #lastReportedLoss: string | undefined;

  constructor({ path, unit, description }: Target, type: MetricType, onEmpty: () => void) {
    this.path = path;
    this.unit = toUnit(unit);
    const name = metricName(path, this.unit, type);
    this.metric = { name, type, help: description || path, unit: this.unit.name, mayRepeat: false };
    this.#labeller = new Labeller(OWN_LABELS[type]);
    this.#onEmpty = onEmpty;
  }

  labelsOf(tags: Target['tags']): string {
    return this.#labeller.labelsOf(tags);
  }

  add(labels: string, source: Source): Series<Source> {
    const first = this.#series.get(labels);
    if (first) throw clash(first, this.metric.name);
    const series = new Series(this, labels, source);
    this.#series.set(labels, series);
    return series;
  }

  remove(series: Series): void {
    this.#series.delete(series.labels);
    if (this.#series.size === 0) this.#onEmpty();
  }

  /** A copy, since a series that is removed and added again while a scrape yields would otherwise come twice. */
  protected list(): Series<Source>[] {
    return [...this.#series.values()];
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

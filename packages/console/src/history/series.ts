import {
  flatten,
  type HistogramSnapshot,
  reportError,
  type Sample,
  type Target,
  type TimeSampler,
  type Value,
  VibeError,
} from '@vibe/api';
import type { Meaning, TimeWindow } from '../protocol.js';
import { Figure, RateFigure, type Scalar } from './figure.js';
import { Line, type Precision } from './line.js';
import type { Timeline } from './timeline.js';

const MOST_FIGURES = 100;

/** What the console remembers of one export. */
export abstract class Series {
  protected readonly figures = new Map<string, Figure>();
  /** The figure that a family is sorted by at first. Totals keep their order, where rates would jump about. */
  abstract readonly sortKey: string;
  /** Whether it is sampled on an interval of its own. */
  readonly isSparse: boolean = false;
  #isReleased = false;
  #hasReported = false;

  constructor(
    readonly id: number,
    readonly target: Target,
    protected readonly timeline: Timeline,
  ) {}

  protected abstract record(slot: number, sample: Sample<Value>): void;

  write(sample: Sample<Value>): void {
    if (!this.#isReleased) this.record(this.timeline.slotOf(sample.time), sample);
  }

  /** The figure, unless its value is too old to stand for the present. */
  current(key: string, slot: number): Figure | undefined {
    const figure = this.figures.get(key);
    return figure && this.isCurrent(figure, slot) ? figure : undefined;
  }

  /** Leaves out those whose last value has left the window, such as a key that a snapshot no longer has. */
  figuresIn({ first, last }: TimeWindow): Figure[] {
    return [...this.figures.values()].filter(
      (figure) => figure.slot >= first || figure.slot === -Infinity || this.isCurrent(figure, last),
    );
  }

  release(): void {
    this.#isReleased = true;
    for (const figure of this.figures.values()) figure.line?.release();
    this.figures.clear();
  }

  protected isCurrent(figure: Figure, slot: number): boolean {
    return slot - figure.slot <= this.timeline.patience;
  }

  /** Without a precision, the figure keeps no history. */
  protected figure(key: string, meaning: Meaning, precision?: Precision): Figure | undefined {
    const known = this.figures.get(key);
    if (known || !this.#makeRoom()) return known;
    return this.#add(new Figure(key, meaning, precision && new Line(this.timeline, precision)));
  }

  protected rate(key: string, meaning: Meaning, precision?: Precision): RateFigure | undefined {
    const known = this.figures.get(key);
    if (known instanceof RateFigure) return known;
    if (known || !this.#makeRoom()) return undefined;
    return this.#add(new RateFigure(key, meaning, precision && new Line(this.timeline, precision)));
  }

  #add<F extends Figure>(figure: F): F {
    this.figures.set(figure.key, figure);
    return figure;
  }

  /** A snapshot's keys may come and go. One that has left the history gives way to a new one. */
  #makeRoom(): boolean {
    if (this.figures.size < MOST_FIGURES) return true;
    const oldestKept = this.timeline.slotOf(Date.now()) - this.timeline.length;
    for (const figure of this.figures.values()) {
      if (figure.slot >= oldestKept) continue;
      figure.line?.release();
      return this.figures.delete(figure.key);
    }
    if (!this.#hasReported) {
      this.#hasReported = true;
      const message = `${this.target.path} has more than ${MOST_FIGURES} keys, and only the first are shown. Export a Family instead`;
      reportError(new VibeError('VIBE_LIMIT_REACHED', message), 'The web console');
    }
    return false;
  }
}

/** One leaf past the limit is enough to have it reported. */
function leavesOf(value: Value): [string, Scalar][] {
  return typeof value === 'object' ? flatten(value, '.').slice(0, MOST_FIGURES + 1) : [['', value]];
}

export class ValueSeries extends Series {
  get sortKey(): string {
    return this.figures.keys().next().value ?? '';
  }

  protected record(slot: number, { value }: Sample<Value>): void {
    for (const [key, leaf] of leavesOf(value)) this.figure(key, 'value', Float64Array)?.set(slot, leaf);
  }
}

/** A time sampler has an interval of its own, so its last sample holds until it says otherwise. */
export class SamplerSeries extends ValueSeries {
  override readonly isSparse = true;

  constructor(
    id: number,
    target: Target,
    timeline: Timeline,
    private readonly sampler: TimeSampler<Value>,
  ) {
    super(id, target, timeline);
    if (sampler.currentSample) this.write(sampler.currentSample);
  }

  protected override isCurrent(figure: Figure): boolean {
    const sample = this.sampler.currentSample;
    return sample !== undefined && figure.slot === this.timeline.slotOf(sample.time);
  }
}

export class TotalSeries extends Series {
  readonly sortKey = 'total';

  protected record(slot: number, { time, value }: Sample<Value>): void {
    for (const [key, leaf] of leavesOf(value)) {
      this.rate(key ? `${key} rate` : 'rate', 'rate', Float32Array)?.count(slot, time, Number(leaf));
      this.figure(key || 'total', 'value')?.set(slot, leaf);
    }
  }
}

const USUAL_BANDS = ['p50', 'p90', 'p99'];

/** Three percentiles at most, from low to high. */
function bandsOf(snapshot: HistogramSnapshot): string[] {
  const percentiles = Object.keys(snapshot).filter((key) => /^p\d/.test(key));
  if (USUAL_BANDS.every((key) => percentiles.includes(key))) return USUAL_BANDS;
  if (percentiles.length === 0) return ['average', 'max'];
  const picked = [0, Math.floor(percentiles.length / 2), percentiles.length - 1];
  return percentiles.filter((_, i) => picked.includes(i));
}

export class HistogramSeries extends Series {
  readonly sortKey = 'count';
  #count = 0;
  #bands: string[] | undefined;

  protected record(slot: number, { time, value }: Sample<Value>): void {
    const snapshot = value as HistogramSnapshot;
    this.#count += snapshot.samples;
    this.rate('rate', 'countRate')?.count(slot, time, this.#count);
    this.figure('count', 'count')?.set(slot, this.#count);
    if (snapshot.samples === 0) return;
    for (const key of (this.#bands ??= bandsOf(snapshot))) {
      const figure = this.figure(key, 'value', Float32Array);
      const level = snapshot[key as 'p50'] ?? NaN;
      if (Number.isNaN(level)) continue;
      // A flush splits a slot in two. The higher part stands for both, so that no spike is hidden.
      figure?.set(slot, figure.slot === slot ? Math.max(level, Number(figure.value)) : level);
    }
  }

  /** A job that runs once a minute should still show its last timings. */
  protected override isCurrent(figure: Figure, slot: number): boolean {
    return figure.meaning === 'value' ? slot - figure.slot < this.timeline.length : super.isCurrent(figure, slot);
  }
}

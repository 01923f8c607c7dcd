import { type HistogramSnapshot, type HistogramState, reportError, Timer } from '@vibe/api';
import { show } from '../common/errors.js';
import type { NameTest } from '../common/name-filter.js';
import { toEpoch } from './clock.js';
import { describeException, latestExceptions, NO_EXCEPTIONS } from './exceptions.js';
import type { ExceptionHandling, MeasurePoint, PointFigures, RecordedException } from './types.js';
import { NO_USER_DATA, type UserData } from './user-data.js';

const timers = Timer.builder();

export const newTimer = (): Timer => timers.build();

export const NO_TIMINGS: HistogramSnapshot = Object.freeze({ samples: 0, total: 0 });

type Counters = Pick<PointFigures, 'maxActive' | 'deathCount' | 'lastActivation' | 'exceptionCount'>;

/** The part of a point that can move to disk. */
export interface History extends Counters {
  readonly summary: HistogramSnapshot;
  readonly timings: HistogramState | undefined;
  readonly exceptions: readonly RecordedException[];
}

/** A history that is on disk. */
export interface StoredHistory {
  /** Waits for the disk, and throws if that fails. */
  read(): History;
  /** Has `point.restore()` called soon. */
  recall(point: Point): void;
  discard(): void;
}

/** What backends hold of a point. */
export interface Series {
  /** The point is about to give up this timer. */
  takeOver(timer: Timer): void;
  record(milliseconds: number): void;
  merge(timings: HistogramState): void;
  /** Frees what no backend needs any more. */
  shrink(): void;
  /** The point is about to forget its timings. Backends may take their last sample only later. */
  end(): void;
}

/** A point with its histogram as plain data. */
export interface PointState extends Omit<History, 'summary'> {
  readonly name: string;
  readonly priority: number;
  readonly userData: UserData;
  readonly active: number;
}

const NO_COUNTS: Counters = { maxActive: 0, deathCount: 0, exceptionCount: 0 };

export class Point {
  priority = 0;
  active = 0;
  maxActive = 0;
  lastActivation = -Infinity;
  /** When it last started, ended or was loaded, by `performance.now()`. */
  usedAt = -Infinity;
  /** Made by the first timing. */
  timer: Timer | undefined;
  /** While this is set, the figures in memory are only those that came since. */
  stored: StoredHistory | undefined;
  series: Series | undefined;
  /** The name filter that last judged it, and the verdict. */
  judgedBy: NameTest | undefined;
  passesFilter = true;
  /** It was removed, or is on disk alone. Whoever kept it must look its name up again. */
  isRemoved = false;
  deathCount = 0;
  exceptionCount = 0;
  exceptions = NO_EXCEPTIONS;
  userData = NO_USER_DATA;
  handle: MeasurePoint | undefined;

  constructor(readonly name: string) {}

  /** Returns the time of the start. */
  enter(): number {
    if (++this.active > this.maxActive) this.maxActive = this.active;
    const now = performance.now();
    this.usedAt = now;
    this.lastActivation = toEpoch(now);
    return now;
  }

  leave(now: number): void {
    this.active--;
    this.usedAt = now;
    this.stored?.recall(this);
  }

  record(milliseconds: number): void {
    (this.timer ??= newTimer()).record(milliseconds);
    this.series?.record(milliseconds);
  }

  recordException(thrown: unknown, handling: ExceptionHandling): void {
    this.exceptionCount++;
    if (handling === 0) return;
    this.exceptions = latestExceptions([...this.exceptions, describeException(thrown, handling === 2)]);
  }

  recordDeath(): void {
    this.active--;
    this.deathCount++;
  }

  /** Never throws: if the disk fails, that is reported, and the result is what is in memory. */
  read(): Omit<History, 'timings'> {
    try {
      const stored = this.#readStored();
      if (stored) return stored;
    } catch (error) {
      reportError(error, `The figures of the point ${show(this.name)} are incomplete`);
    }
    return { summary: this.timer?.read() ?? NO_TIMINGS, exceptions: this.exceptions, ...this.#countersWith(NO_COUNTS) };
  }

  toState(): PointState {
    const { name, priority, userData, active } = this;
    return { name, priority, userData, active, ...this.toHistory() };
  }

  toHistory(): History {
    return this.#readStored() ?? { ...this.read(), timings: this.timer?.toJSON() };
  }

  /** Adds the figures, but for `active`: those monitors ran elsewhere, and would never end here. */
  add(state: Omit<History, 'summary'>): void {
    this.usedAt = performance.now();
    this.stored?.recall(this);
    this.#addHistory(state);
    if (state.timings) this.series?.merge(state.timings);
  }

  addTimings(timings: HistogramState): void {
    this.add({ ...NO_COUNTS, timings, exceptions: NO_EXCEPTIONS });
  }

  reset(): void {
    this.stored?.discard();
    this.#dropHistory(undefined);
  }

  /** For a history that `stored` holds whole. */
  moveTo(stored: StoredHistory): void {
    if (this.timer) this.series?.takeOver(this.timer);
    this.#dropHistory(stored);
  }

  /** Puts the stored history together with what came since. */
  restore(history: History): void {
    this.#addHistory(history);
    this.stored?.discard();
    this.stored = undefined;
  }

  /** The history, if all of it is on disk, where it then stays. One that is split is brought together in memory. */
  #readStored(): History | undefined {
    const history = this.stored?.read();
    if (!history) return undefined;
    if (!this.timer && this.exceptions.length === 0) return { ...history, ...this.#countersWith(history) };
    this.restore(history);
    return undefined;
  }

  #countersWith(other: Counters): Counters {
    const latest = Math.max(Math.round(this.lastActivation), other.lastActivation ?? -Infinity);
    return {
      maxActive: Math.max(this.maxActive, other.maxActive),
      deathCount: this.deathCount + other.deathCount,
      lastActivation: latest === -Infinity ? undefined : latest,
      exceptionCount: this.exceptionCount + other.exceptionCount,
    };
  }

  #addHistory(history: Omit<History, 'summary'>): void {
    if (history.timings) (this.timer ??= newTimer()).merge(history.timings);
    const { maxActive, deathCount, lastActivation = -Infinity, exceptionCount } = this.#countersWith(history);
    Object.assign(this, { maxActive, deathCount, lastActivation, exceptionCount });
    const all = [...history.exceptions, ...this.exceptions];
    this.exceptions = latestExceptions(this.exceptions.length > 0 ? all.sort((a, b) => a.time - b.time) : all);
  }

  #dropHistory(stored: StoredHistory | undefined): void {
    this.stored = stored;
    this.timer = undefined;
    this.exceptions = NO_EXCEPTIONS;
    this.maxActive = this.active;
    this.deathCount = this.exceptionCount = 0;
    this.lastActivation = -Infinity;
  }
}

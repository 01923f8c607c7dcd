import {
  type Histogram,
  type HistogramSnapshot,
  type HistogramState,
  SampledProbe,
  type SyncSampledProbe,
  type Timer,
} from '@vibe/api';
import { newTimer, NO_TIMINGS, type Point, type Series } from '../points/point.js';

type TimerSampler = ReturnType<ReturnType<Timer['getSnapshotProbe']>['create']>;

interface Reader {
  sampler: TimerSampler | undefined;
  hasUnread: boolean;
}

const NO_READERS: readonly Reader[] = [];
const { percentiles } = newTimer();

/**
 * A point as a histogram for backends. It shares the point's timer until the point first moves to disk. From then
 * on, intervals come from a timer of its own, so that a history that comes back is not delivered again.
 */
export class PointSeries implements Series, Omit<Histogram, 'record' | 'merge'> {
  readonly #point: Point;
  #isSharing: boolean;
  #ownTimer: Timer | undefined;
  /** The figures of the history on disk, so that a scrape need not go there. */
  #storedSummary: HistogramSnapshot | undefined;
  #readers = NO_READERS;
  #isRecentInUse = false;

  constructor(point: Point) {
    this.#point = point;
    this.#isSharing = point.stored === undefined;
  }

  get percentiles(): readonly number[] {
    return percentiles;
  }

  read(): HistogramSnapshot {
    const point = this.#point;
    if (!point.stored || point.timer) return point.read().summary;
    return { ...(this.#storedSummary ??= point.read().summary) };
  }

  recent(): HistogramSnapshot {
    this.#isRecentInUse = true;
    return this.#timer?.recent() ?? NO_TIMINGS;
  }

  getSnapshotProbe(): SyncSampledProbe<HistogramSnapshot> {
    return SampledProbe.of(() => {
      const reader: Reader = { sampler: undefined, hasUnread: true };
      let isFirst = true;
      this.#readers = [...this.#readers, reader];
      return {
        sample: () => {
          const interval = (reader.sampler ??= this.#timer?.getSnapshotProbe().create())?.sample();
          const sample = isFirst && !this.#isSharing ? this.read() : (interval ?? NO_TIMINGS);
          isFirst = reader.hasUnread = false;
          return sample;
        },
        release: () => {
          reader.sampler?.release?.();
          this.#readers = this.#readers.filter((other) => other !== reader);
        },
      };
    });
  }

  toJSON(): HistogramState {
    return this.#point.toState().timings ?? newTimer().toJSON();
  }

  takeOver(timer: Timer): void {
    this.#storedSummary = timer.read();
    if (!this.#isSharing) return;
    this.#isSharing = false;
    this.#ownTimer = timer;
    this.#markUnread();
  }

  record(milliseconds: number): void {
    if (this.#isSharing) return;
    (this.#ownTimer ??= newTimer()).record(milliseconds);
    this.#markUnread();
  }

  merge(timings: HistogramState): void {
    if (this.#isSharing) return;
    (this.#ownTimer ??= newTimer()).merge(timings);
    this.#markUnread();
  }

  shrink(): void {
    if (!this.#ownTimer || this.#readers.some((reader) => reader.hasUnread)) return;
    if (this.#isRecentInUse && this.#ownTimer.recent().samples > 0) return;
    this.#ownTimer = undefined;
    for (const reader of this.#readers) reader.sampler = undefined;
  }

  get #timer(): Timer | undefined {
    return this.#isSharing ? this.#point.timer : this.#ownTimer;
  }

  #markUnread(): void {
    for (const reader of this.#readers) reader.hasUnread = true;
  }
}

import {
  type Histogram,
  type HistogramSnapshot,
  type HistogramState,
  reportError,
  SampledProbe,
  type SyncSampledProbe,
  type Timer,
} from '@vibe/api';
import { counted, type CountedHistogram, type HistogramCounts } from '@vibe/api/backend';
import { show } from '../common/errors.js';
import { newTimer, NO_TIMINGS, type Point, type Series } from '../points/point.js';
import { PackedCounts } from './packed-counts.js';
import { newReader, NO_READERS, type Reader, releaseReader, resumeReader } from './series-readers.js';

/** The method by which the API asks to be told of the next recording, as it does once its Vibe is destroyed. */
const SET_TRIPWIRE: unique symbol = Symbol.for('vibe.setTripwire');

interface Tripwire {
  trip(replay: (other: Histogram) => void): void;
}

/** One of the two forms in which backends take intervals. */
interface Form<T> {
  readonly name: string;
  readonly empty: T;
  probeOf(timer: Timer): SyncSampledProbe<T>;
  wholeOf(series: PointSeries): T;
}

const { percentiles } = newTimer();
const NO_COUNTS = new PackedCounts(counted(newTimer()).readCounts());

const SNAPSHOTS: Form<HistogramSnapshot> = {
  name: 'snapshots',
  empty: NO_TIMINGS,
  probeOf: (timer) => timer.getSnapshotProbe(),
  wholeOf: (series) => series.read(),
};

const COUNTS: Form<HistogramCounts> = {
  name: 'counts',
  empty: NO_COUNTS,
  probeOf: (timer) => counted(timer).getCountsProbe(),
  wholeOf: (series) => new PackedCounts(series.readCounts()),
};

/**
 * A point as a histogram for backends. It shares the point's timer until the point first moves to disk. From then
 * on, intervals come from a timer of its own, so that a history that comes back is not delivered again.
 */
export class PointSeries implements Series, Omit<Histogram, 'record' | 'merge'>, CountedHistogram {
  readonly #point: Point;
  /** Where the timings are: in the point, or once the series has ended, where the point had them then. */
  #source: Pick<Point, 'timer' | 'stored'>;
  #isSharing: boolean;
  #ownTimer: Timer | undefined;
  /** The counts of the history on disk, so that a scrape need not go there. */
  #storedCounts: HistogramCounts | undefined;
  #readers = NO_READERS;
  #isRecentInUse = false;
  #wires: readonly Tripwire[] | undefined;

  constructor(point: Point) {
    this.#point = this.#source = point;
    this.#isSharing = point.stored === undefined;
  }

  get percentiles(): readonly number[] {
    return percentiles;
  }

  get bounds(): undefined {
    return undefined;
  }

  get hasCells(): boolean {
    return true;
  }

  read(): HistogramSnapshot {
    return this.#wholeTimer().read();
  }

  readCounts(): HistogramCounts {
    return this.#source.timer ? counted(this.#wholeTimer()).readCounts() : this.#readStored();
  }

  recent(): HistogramSnapshot {
    this.#isRecentInUse = true;
    return this.#timer?.recent() ?? NO_TIMINGS;
  }

  getSnapshotProbe(): SyncSampledProbe<HistogramSnapshot> {
    return this.#intervals(SNAPSHOTS);
  }

  getCountsProbe(): SyncSampledProbe<HistogramCounts> {
    return this.#intervals(COUNTS);
  }

  toJSON(): HistogramState {
    return this.#wholeTimer().toJSON();
  }

  addCounts(counts: HistogramCounts): void {
    const timer = newTimer();
    counted(timer).addCounts(counts);
    this.#point.addTimings(timer.toJSON());
  }

  [SET_TRIPWIRE](wire: Tripwire): void {
    if (!this.#wires?.includes(wire)) this.#wires = [...(this.#wires ?? []), wire];
  }

  takeOver(timer: Timer): void {
    this.#storedCounts = new PackedCounts(counted(timer).readCounts());
    if (!this.#isSharing) return;
    this.#isSharing = false;
    this.#ownTimer = timer;
    this.#markUnread();
  }

  record(milliseconds: number): void {
    if (this.#wires !== undefined) this.#tripFor(milliseconds);
    if (this.#isSharing) return;
    (this.#ownTimer ??= newTimer()).record(milliseconds);
    this.#markUnread();
  }

  merge(timings: HistogramState): void {
    this.#tripFor(timings);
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

  end(): void {
    const { timer, stored, name } = this.#point;
    this.#source = { timer, stored };
    try {
      this.#readStored();
    } catch (error) {
      this.#source = { timer, stored: undefined };
      reportError(error, `The last figures of the point ${show(name)} are incomplete`);
    }
  }

  get #timer(): Timer | undefined {
    return this.#isSharing ? this.#source.timer : this.#ownTimer;
  }

  /** Goes to disk once, and only if the point was there before it was exported. A failure throws, and is no zero. */
  #readStored(): HistogramCounts {
    const { stored } = this.#source;
    if (!stored) return NO_COUNTS;
    if (this.#storedCounts) return this.#storedCounts;
    const [timer, { timings }] = [newTimer(), stored.read()];
    if (timings) timer.merge(timings);
    return (this.#storedCounts = new PackedCounts(counted(timer).readCounts()));
  }

  /** A timer with all the timings, to be read at once. */
  #wholeTimer(): Timer {
    const { timer, stored } = this.#source;
    if (timer && !stored) return timer;
    const whole = newTimer();
    counted(whole).addCounts(this.#readStored());
    if (timer) counted(whole).addCounts(counted(timer).readCounts());
    return whole;
  }

  #intervals<T>(form: Form<T>): SyncSampledProbe<T> {
    const open = (bookmark?: string): { sample(): T; release(): void } => {
      const resumed = resumeReader(this.#readers, bookmark) as Reader<T> | undefined;
      const reader = resumed ?? newReader<T>();
      if (!resumed) this.#readers = this.#readers.concat(reader);
      let isReleased = false;
      return {
        sample: () => (isReleased ? form.empty : this.#sample(reader, form)),
        release: () => {
          if (!isReleased) this.#readers = releaseReader(this.#readers, reader, bookmark);
          isReleased = true;
        },
      };
    };
    const shape = { create: () => open(), resume: (destination: string) => open(`${form.name} ${destination}`) };
    return SampledProbe.over(shape) as SyncSampledProbe<T>;
  }

  #sample<T>(reader: Reader<T>, form: Form<T>): T {
    // The series' own timer may lack the history, which a new reader is owed.
    const whole = reader.hasSampled || this.#isSharing ? undefined : form.wholeOf(this);
    const timer = this.#timer;
    const interval = (reader.sampler ??= timer && form.probeOf(timer).create())?.sample();
    reader.hasSampled = true;
    reader.hasUnread = false;
    return whole ?? interval ?? form.empty;
  }

  #markUnread(): void {
    for (const reader of this.#readers) reader.hasUnread = true;
  }

  #tripFor(added: number | HistogramState): void {
    const wires = this.#wires ?? [];
    this.#wires = undefined;
    for (const wire of wires)
      wire.trip((other) => (typeof added === 'number' ? other.record(added) : other.merge(added)));
  }
}

import { SET_TRIPWIRE, tripAll, type Tripwire, type Tripwires, withWire } from '../common/tripwire.js';
import { reportBadArgument, reportDetached } from '../errors/slips.js';
import { FactoryProbe } from '../probes/adapters.js';
import type { SyncSampledProbe } from '../probes/sampled-probe.js';
import { Batch, BATCH_SIZE } from './batch.js';
import { Distribution, type HistogramCounts, type Values } from './distribution.js';
import { type Reader, Readers } from './readers.js';
import { RecentWindow } from './recent-window.js';
import { type HistogramSettings, type HistogramSnapshot, snapshotOf } from './snapshot.js';
import { fromCounts, fromState, type HistogramState, toState } from './state.js';

const NO_VALUES = new Distribution();

/** Recording only notes the value. Each full batch goes into the cells, and a read first takes in what is left. */
export class HdrHistogram {
  readonly #settings: HistogramSettings;
  /** Starts with a fraction so that V8 stores doubles from the first. Without cells there is no need for batches. */
  readonly #pending: number[] | undefined;
  #pendingCount = 0;
  #all: Distribution | undefined;
  #readers: Readers | undefined;
  #wires: Tripwires<HdrHistogram>;

  constructor(settings: HistogramSettings) {
    this.#settings = settings;
    this.#pending = settings.hasCells ? [0.5] : undefined;
  }

  get percentiles(): readonly number[] {
    return this.#settings.percentiles;
  }

  get bounds(): readonly number[] | undefined {
    return this.#settings.bounds;
  }

  get hasCells(): boolean {
    return this.#settings.hasCells;
  }

  record(value: number): void {
    try {
      if (isRecordable(value)) this.add(value);
      else reportBadArgument(this, 'Histogram', 'a recorded value', 'a finite number of 0 or more', value);
    } catch {
      reportDetached(HdrHistogram, 'Histogram', 'record');
    }
  }

  read(): HistogramSnapshot {
    return snapshotOf(this.readCounts(), this.#settings);
  }

  readCounts(): Distribution {
    this.#drain();
    return this.#all ?? NO_VALUES;
  }

  recent(): HistogramSnapshot {
    this.#turnMinute();
    const readers = (this.#readers ??= new Readers());
    if (!readers.recent) {
      readers.recent = new RecentWindow();
      if (this.#all) readers.recent.add(this.#all);
    }
    return snapshotOf(readers.recent.read(), this.#settings);
  }

  getSnapshotProbe(): SyncSampledProbe<HistogramSnapshot> {
    return this.#intervals((reader, values = NO_VALUES) => {
      const snapshot = snapshotOf(values, this.#settings);
      // A series that is in use keeps its memory for the next interval, and an idle one gives it back.
      if (snapshot.samples > 0) reader.unread?.clear();
      else reader.unread = undefined;
      return snapshot;
    });
  }

  getCountsProbe(): SyncSampledProbe<HistogramCounts> {
    return this.#intervals((reader, values) => {
      const counts = reader.unread ?? new Distribution();
      if (values !== reader.unread) values?.addTo(counts);
      reader.unread = undefined;
      return counts;
    });
  }

  toJSON(): HistogramState {
    return toState(this.readCounts(), this.#settings);
  }

  merge(state: HistogramState): void {
    this.#addAll(fromState(state, this.#settings));
  }

  addCounts(counts: HistogramCounts): void {
    this.#addAll(fromCounts(counts, this.#settings));
  }

  [SET_TRIPWIRE](wire: Tripwire<HdrHistogram>): void {
    this.#wires = withWire(this.#wires, wire);
  }

  /** For a value that is known to be recordable. */
  protected add(value: number): void {
    if (this.#wires !== undefined) this.#tripFor(value);
    if (this.#readers?.recent?.minute.isOver === true) this.#turnMinute();
    const pending = this.#pending;
    if (pending === undefined) return this.#inbox.addValue(value, this.#settings.bounds);
    pending[this.#pendingCount] = value;
    if (++this.#pendingCount === BATCH_SIZE) this.#takeBatch().addTo(this.#inbox);
  }

  get #inbox(): Distribution {
    const readers = this.#readers;
    return readers === undefined ? (this.#all ??= new Distribution()) : (readers.inbox ??= new Distribution());
  }

  #addAll(values: Distribution): void {
    this.#tripFor(values);
    this.#turnMinute();
    this.#handOut(values);
  }

  #tripFor(added: number | Distribution): void {
    const wires = this.#wires;
    this.#wires = undefined;
    tripAll(wires, (other) => (typeof added === 'number' ? other.record(added) : other.addCounts(added)));
  }

  /** `take` is given what is new to its reader, which at first is all, and must leave the reader with nothing unread. */
  #intervals<T>(take: (reader: Reader, values: Distribution | undefined) => T): SyncSampledProbe<T> {
    return new FactoryProbe((destination) => {
      let reader = this.#readers?.rejoin(destination);
      return {
        sample: () => {
          this.#drain();
          if (reader) return take(reader, reader.unread);
          return take((reader = (this.#readers ??= new Readers()).join()), this.#all);
        },
        release: () => {
          if (reader) this.#readers?.leave(reader, destination);
          reader = undefined;
        },
      };
    }) as SyncSampledProbe<T>;
  }

  /** Drains, and starts the next minute if this one is over. */
  #turnMinute(): void {
    this.#drain();
    const recent = this.#readers?.recent;
    if (recent?.minute.checkIsOver()) recent.turn();
  }

  #takeBatch(): Batch {
    const batch = new Batch(this.#pending!, this.#pendingCount, this.#settings.bounds);
    this.#pendingCount = 0;
    return batch;
  }

  #drain(): void {
    const inbox = this.#readers?.inbox;
    const batch = this.#pendingCount > 0 ? this.#takeBatch() : undefined;
    if (!inbox?.samples) return batch && this.#handOut(batch);
    batch?.addTo(inbox);
    this.#handOut(inbox);
    inbox.clear();
  }

  #handOut(values: Values): void {
    values.addTo((this.#all ??= new Distribution()));
    this.#readers?.add(values);
  }
}

export function isRecordable(value: number): boolean {
  return typeof value === 'number' && value >= 0 && value < Infinity;
}

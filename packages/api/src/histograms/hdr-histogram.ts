import { reportError } from '../errors/report.js';
import { invalid } from '../errors/vibe-error.js';
import { SampledProbe } from '../probes/sampled-probe.js';
import type { SyncSampledProbe, SyncSampler } from '../probes/types.js';
import { Batch, BATCH_SIZE } from './batch.js';
import { Distribution, type Values } from './distribution.js';
import type { Histogram } from './histogram.js';
import { RecentWindow } from './recent-window.js';
import { type HistogramSettings, type HistogramSnapshot, snapshotOf } from './snapshot.js';
import { fromState, type HistogramState, toState } from './state.js';

/** What a sampler has not yet seen. */
interface Reader {
  unread: Distribution | undefined;
}

const NO_READERS: readonly Reader[] = [];

/**
 * Recording notes the value, and adds each full batch to one inbox, so it costs the same however many read.
 * A read first hands what has come to all the readers.
 */
export class HdrHistogram implements Histogram {
  readonly #settings: HistogramSettings;
  /** Starts with a fraction so that V8 stores doubles from the first, and grows only as far as it is filled. */
  readonly #pending = [0.5];
  #pendingCount = 0;
  #inbox: Distribution | undefined;
  #all: Distribution | undefined;
  #recent: RecentWindow | undefined;
  #readers = NO_READERS;

  constructor(settings: HistogramSettings) {
    this.#settings = settings;
  }

  get percentiles(): readonly number[] {
    return this.#settings.percentiles;
  }

  record(value: number): void {
    if (isRecordable(value)) this.add(value);
    else reportError(invalid('a recorded value', 'a finite number of 0 or more', value), 'Histogram');
  }

  /** For a value that is known to be recordable. */
  add(value: number): void {
    if (this.#recent !== undefined && this.#recent.minute.isOver) this.#turnMinute();
    this.#pending[this.#pendingCount] = value;
    if (++this.#pendingCount === BATCH_SIZE) this.#takeBatch().addTo((this.#inbox ??= new Distribution()));
  }

  read(): HistogramSnapshot {
    this.#drain();
    return snapshotOf(this.#all, this.#settings);
  }

  recent(): HistogramSnapshot {
    this.#turnMinute();
    if (!this.#recent) {
      this.#recent = new RecentWindow();
      if (this.#all) this.#recent.add(this.#all);
    }
    return snapshotOf(this.#recent.read(), this.#settings);
  }

  getSnapshotProbe(): SyncSampledProbe<HistogramSnapshot> {
    return SampledProbe.of(() => this.#createSampler());
  }

  toJSON(): HistogramState {
    this.#drain();
    return toState(this.#all, this.#settings.bounds);
  }

  merge(state: HistogramState): void {
    const values = fromState(state, this.#settings.bounds);
    this.#turnMinute();
    this.#handOut(values);
  }

  #createSampler(): SyncSampler<HistogramSnapshot> {
    let reader: Reader | undefined;
    return {
      sample: () => {
        this.#drain();
        const snapshot = snapshotOf(reader ? reader.unread : this.#all, this.#settings);
        if (!reader) this.#readers = this.#readers.concat((reader = { unread: undefined }));
        // A series that is in use keeps its memory for the next interval, and an idle one gives it back.
        else if (snapshot.samples > 0) reader.unread?.clear();
        else reader.unread = undefined;
        return snapshot;
      },
      release: () => (this.#readers = this.#readers.filter((other) => other !== reader)),
    };
  }

  /** Drains, and starts the next minute if this one is over. */
  #turnMinute(): void {
    this.#drain();
    if (this.#recent?.minute.checkIsOver()) this.#recent.turn();
  }

  #takeBatch(): Batch {
    const batch = new Batch(this.#pending, this.#pendingCount, this.#settings.bounds);
    this.#pendingCount = 0;
    return batch;
  }

  /** A quiet series never fills a batch, so it has no inbox to pay for. */
  #drain(): void {
    if (this.#inbox?.samples) {
      this.#handOut(this.#inbox);
      this.#inbox.clear();
    }
    if (this.#pendingCount > 0) this.#handOut(this.#takeBatch());
  }

  #handOut(values: Values): void {
    values.addTo((this.#all ??= new Distribution()));
    this.#recent?.add(values);
    for (const reader of this.#readers) values.addTo((reader.unread ??= new Distribution()));
  }
}

export function isRecordable(value: number): boolean {
  return typeof value === 'number' && value >= 0 && value < Infinity;
}

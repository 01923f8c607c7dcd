import { reportError } from '../errors/report.js';
import { invalid } from '../errors/vibe-error.js';
import { SampledProbe } from '../probes/sampled-probe.js';
import type { SyncSampledProbe, SyncSampler } from '../probes/types.js';
import { Distribution, type Values } from './distribution.js';
import type { Histogram } from './histogram.js';
import { RecentWindow } from './recent-window.js';
import { Recorder } from './recorder.js';
import { type HistogramSettings, type HistogramSnapshot, snapshotOf } from './snapshot.js';
import { fromState, type HistogramState, toState } from './state.js';

/** What a sampler has not yet seen. */
interface Reader {
  unread: Distribution | undefined;
}

const NO_READERS: readonly Reader[] = [];

/** A value goes to the recorder alone, however many read. Reading hands the recorder's values on to all readers. */
export class HdrHistogram implements Histogram {
  readonly #settings: HistogramSettings;
  #recorder: Recorder | undefined;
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
    const recorder = (this.#recorder ??= new Recorder(value, this.#settings.bounds));
    if (recorder.add(value)) this.#drain();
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
        const values = reader ? reader.unread : this.#all;
        if (reader) reader.unread = undefined;
        else this.#readers = this.#readers.concat((reader = { unread: undefined }));
        return snapshotOf(values, this.#settings);
      },
      release: () => (this.#readers = this.#readers.filter((other) => other !== reader)),
    };
  }

  /** Drains, and starts the next minute if this one is over. */
  #turnMinute(): void {
    this.#drain();
    if (this.#recent?.minute.checkIsOver()) this.#recent.turn();
  }

  #drain(): void {
    if (!this.#recorder?.samples) return;
    this.#handOut(this.#recorder);
    this.#recorder.clear();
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

import type { Handle } from '../common/handle.js';
import type { Value } from '../common/value.js';
import { reportError } from '../errors/report.js';
import type { HistogramSnapshot } from '../histograms/snapshot.js';
import type { SyncProbe, SyncSampler } from '../probes/types.js';
import { currentOccasion } from '../sampling/occasion.js';
import type { Sample } from '../sampling/types.js';
import { Schedule, type Task } from '../time/schedule.js';
import { type Feed, type Writer, writeSafely } from './feeds.js';

/** What the feeds of one backend have in common. */
export interface FeedHost {
  readonly name: string;
  readonly interval: number;
  readonly feeds: Set<Pick<Feed, 'path' | 'sample'>>;
}

/**
 * The feed of a counter, gauge or histogram. They answer at once and come by the hundred thousand, so one object
 * is their sampler and their handle, and keeps no sample that would outlive a garbage collection.
 */
abstract class RecordedFeed<T extends Value> implements Task, Handle {
  readonly path: string;
  readonly #host: FeedHost;
  readonly #writer: Writer<Sample<Value>>;
  readonly #schedule: Schedule;

  constructor(host: FeedHost, path: string, writer: Writer<Sample<Value>>) {
    this.path = path;
    this.#host = host;
    this.#writer = writer;
    this.#schedule = Schedule.every(host.interval);
    this.#schedule.add(this);
    host.feeds.add(this);
  }

  /** With `onlyNews`, nothing unless something was recorded since the last time. */
  protected abstract take(onlyNews: boolean): T | undefined;
  protected letGo?(): void;

  run(onlyNews = false): void {
    try {
      const value = this.take(onlyNews);
      if (value !== undefined) writeSafely(this.#writer, { time: Date.now(), value }, this.#host.name, this.path);
    } catch (error) {
      reportError(error, `The probe of ${this.path}`);
    }
  }

  sample(): undefined {
    this.#schedule.skipFirstRun(this);
    this.run();
  }

  release(): void {
    if (!this.#host.feeds.delete(this)) return;
    this.#schedule.remove(this);
    this.run(currentOccasion()?.followsLastSample);
    this.letGo?.();
    this.#writer.release?.();
  }

  [Symbol.dispose](): void {
    this.release();
  }
}

export class LevelFeed extends RecordedFeed<number> {
  readonly #probe: SyncProbe<number>;
  #last = NaN;

  constructor(host: FeedHost, path: string, writer: Writer<Sample<Value>>, probe: SyncProbe<number>) {
    super(host, path, writer);
    this.#probe = probe;
  }

  protected take(onlyNews: boolean): number | undefined {
    const value = this.#probe.read();
    return onlyNews && value === this.#last ? undefined : (this.#last = value);
  }
}

export class SnapshotFeed extends RecordedFeed<HistogramSnapshot> {
  readonly #sampler: SyncSampler<HistogramSnapshot>;

  constructor(host: FeedHost, path: string, writer: Writer<Sample<Value>>, sampler: SyncSampler<HistogramSnapshot>) {
    super(host, path, writer);
    this.#sampler = sampler;
  }

  protected take(onlyNews: boolean): HistogramSnapshot | undefined {
    const snapshot = this.#sampler.sample();
    return onlyNews && !snapshot?.samples ? undefined : snapshot;
  }

  protected override letGo(): void {
    this.#sampler.release?.();
  }
}

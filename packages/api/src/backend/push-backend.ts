import type { CheckEvent } from '../checks/check-event.js';
import type { Check } from '../checks/check.js';
import type { Duration } from '../time/duration.js';
import { type Handle, handleOf } from '../common/handle.js';
import { processWide } from '../common/process-wide.js';
import type { Value } from '../values/value.js';
import type { Events, VibeEvent } from '../events/events.js';
import { counted, type CountedHistogram } from '../histograms/counted.js';
import type { HistogramCounts } from '../histograms/distribution.js';
import type { Histogram } from '../histograms/histogram.js';
import type { Probe } from '../probes/probe.js';
import type { SampledProbe } from '../probes/sampled-probe.js';
import { newFlush } from '../sampling/flush.js';
import { DEFAULT_INTERVAL_MS, type TimeSampler, toInterval } from '../sampling/time-sampler.js';
import type { Sample } from '../sampling/types.js';
import { now } from '../time/clock.js';
import { toCheckEvent } from './check-events.js';
import { Feed, Feeds, type Writer, writeSafely } from './feed.js';
import { following, type IsNews, judging, Polling } from './supplies.js';
import { flushTimeoutOf, isRecorded, type Target, type VibeBackend } from './vibe-backend.js';

/** A `total` only grows, a `histogram` gives the snapshot of each interval, and a `check` gives a boolean. */
export type SampleKind = 'value' | 'total' | 'histogram' | 'check';

/** The `data` of a check's event is a `CheckEvent`. */
export type EventKind = 'events' | 'check';

export interface PushBackendOptions {
  /** What reports call it. Defaults to the name of the class. */
  readonly name?: string;
  /** For what is not a `TimeSampler` already. Defaults to 10 seconds. */
  readonly interval?: Duration;
  /** The deadline of a flush, and of the last flush and the close together. Defaults to 5 seconds. */
  readonly flushTimeout?: Duration;
  /** Whether a check with no severity gives events too. Defaults to false. */
  readonly everyCheckAsEvents?: boolean;
  /** Where it sends to, such as a URL. A later backend with the same one is not sent a histogram's values again. */
  readonly destination?: string;
}

const LONGEST_WAIT_FOR_PROBES_MS = 2000;

const backends = processWide('pushBackends', () => ({ count: 0 }));
const hasChanged: IsNews<Value> = (value, last) => value !== last;
const hasSamples: IsNews<unknown> = (interval) => (interval as { samples: number }).samples > 0;

/**
 * The base of a backend that sends what it samples. It samples every kind of export on an interval, at a flush
 * and at its removal, and contains failures. A subclass says where samples and events go.
 */
export abstract class PushBackend implements VibeBackend {
  readonly name: string;
  readonly flushTimeout: number;
  readonly #everyCheckAsEvents: boolean;
  readonly #feeds: Feeds;

  constructor(options: PushBackendOptions = {}) {
    this.name = options.name ?? new.target.name;
    this.flushTimeout = flushTimeoutOf(options);
    this.#everyCheckAsEvents = options.everyCheckAsEvents ?? false;
    const interval = toInterval(options.interval ?? DEFAULT_INTERVAL_MS);
    // Half the deadline at most, so that a hanging probe leaves time to deliver the others.
    const patience = Math.min(this.flushTimeout / 2, LONGEST_WAIT_FOR_PROBES_MS);
    this.#feeds = new Feeds(this.name, interval, options.destination ?? `#${++backends.count}`, patience);
  }

  /** Called once for each export that has values. Without a writer, the export is not sampled. */
  protected openSamples?(target: Target, kind: SampleKind): Writer<Sample<Value>> | undefined;
  /** Called for each histogram in place of `openSamples`, if you have it. The writer gets each interval's counts. */
  protected openCounts?(target: Target, histogram: CountedHistogram): Writer<Sample<HistogramCounts>> | undefined;
  /** Called once for each export of events, and for each check that has a severity. */
  protected openEvents?(target: Target, kind: EventKind): Writer<VibeEvent<unknown>> | undefined;
  /** Sends what was written, within `timeLeft` milliseconds. */
  protected deliver?(timeLeft: number): void | Promise<void>;
  /** Sends what is left and lets go of everything, within `timeLeft` milliseconds. Defaults to `deliver`. */
  protected stop?(timeLeft: number): void | Promise<void>;

  /** It has no need to catch up itself, since Vibe does that before a flush. */
  acceptBacklog(): void {}

  exportProbe(target: Target, probe: Probe<Value>): Handle | undefined {
    const writer = this.openSamples?.(target, probe.monotonic ? 'total' : 'value');
    return this.#poll(target, writer, probe, isRecorded(probe) ? hasChanged : undefined);
  }

  exportSampledProbe(target: Target, probe: SampledProbe<Value>): Handle | undefined {
    return this.#poll(target, this.openSamples?.(target, 'value'), probe);
  }

  exportHistogram(target: Target, histogram: Histogram): Handle | undefined {
    if (!this.openCounts) {
      return this.#poll<Value>(
        target,
        this.openSamples?.(target, 'histogram'),
        histogram.getSnapshotProbe(),
        hasSamples,
      );
    }
    const counts = counted(histogram);
    return this.#poll(target, this.openCounts(target, counts), counts.getCountsProbe(), hasSamples);
  }

  exportTimeSampler(target: Target, sampler: TimeSampler<Value>): Handle | undefined {
    const writer = this.openSamples?.(target, 'value');
    return writer && new Feed(this.#feeds, target.path, writer, (feed) => following(feed, sampler));
  }

  exportEvents(target: Target, events: Events<unknown>): Handle | undefined {
    const writer = this.openEvents?.(target, 'events');
    if (!writer) return undefined;
    const listening = events.addListener((event) => writeSafely(writer, event, this.name, target.path));
    return handleOf(() => {
      listening.release();
      writer.release?.();
    });
  }

  exportCheck(target: Target, check: Check): Handle | undefined {
    const states = this.openSamples?.(target, 'check');
    const changes = check.severity || this.#everyCheckAsEvents ? this.openEvents?.(target, 'check') : undefined;
    if (!states && !changes) return undefined;
    const { path } = target;
    const onChange = (change: CheckEvent): void =>
      changes && writeSafely(changes, toCheckEvent(check, change), this.name, path);
    const writer: Writer<Sample<boolean>> = {
      write: (sample) => states?.write(sample),
      release: () => [states, changes].forEach((opened) => opened?.release?.()),
    };
    return new Feed(this.#feeds, path, writer, (feed) => judging(feed, check, states !== undefined, onChange));
  }

  async flush(flush = newFlush('flush'), timeLeft = this.flushTimeout): Promise<void> {
    const deadline = now() + timeLeft;
    await this.#feeds.sampleAll(flush);
    await this.deliver?.(Math.max(deadline - now(), 0));
  }

  async close(timeLeft = this.flushTimeout): Promise<void> {
    const deadline = now() + timeLeft;
    await this.#feeds.awaitAnswers();
    const left = Math.max(deadline - now(), 0);
    await (this.stop ? this.stop(left) : this.deliver?.(left));
  }

  #poll<T>(
    { path }: Target,
    writer: Writer<Sample<T>> | undefined,
    probe: Probe<T> | SampledProbe<T>,
    isNews?: IsNews<T>,
  ) {
    return writer && new Feed(this.#feeds, path, writer, (feed) => new Polling(feed, probe, isNews));
  }
}

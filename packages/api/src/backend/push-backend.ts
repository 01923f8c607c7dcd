import type { Check } from '../checks/check.js';
import type { Duration } from '../common/duration.js';
import { type Handle, handleOf } from '../common/handle.js';
import type { Value } from '../common/value.js';
import { reportError } from '../errors/report.js';
import { VibeError } from '../errors/vibe-error.js';
import type { Events, VibeEvent } from '../events/events.js';
import { HdrHistogram } from '../histograms/hdr-histogram.js';
import type { Histogram } from '../histograms/histogram.js';
import type { HistogramSnapshot } from '../histograms/snapshot.js';
import { toSampledProbe } from '../probes/adapters.js';
import { Counter } from '../probes/counter.js';
import { Gauge } from '../probes/gauge.js';
import type { Probe } from '../probes/probe.js';
import type { SampledProbe } from '../probes/sampled-probe.js';
import type { Source } from '../probes/types.js';
import { currentOccasion } from '../sampling/occasion.js';
import { ProbeSampler } from '../sampling/probe-sampler.js';
import { DEFAULT_INTERVAL_MS, type TimeSampler, toInterval } from '../sampling/time-sampler.js';
import type { Sample } from '../sampling/types.js';
import { now } from '../time/clock.js';
import { settlesWithin } from '../time/deadline.js';
import { TimeSlice } from '../time/time-slice.js';
import { toCheckEvent } from './check-events.js';
import { CheckFeed, type Feed, type IsNews, SamplerFeed, type Writer, writeSafely } from './feeds.js';
import { type FeedHost, LevelFeed, SnapshotFeed } from './recorded-feeds.js';
import { flushTimeoutOf, type Target, type VibeBackend } from './vibe-backend.js';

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
}

const LONGEST_WAIT_FOR_PROBES_MS = 2000;

const hasSamples: IsNews = (snapshot) => (snapshot as HistogramSnapshot).samples > 0;

/**
 * The base of a backend that sends what it samples. It samples every kind of export on an interval, at a flush
 * and at its removal, and contains failures. A subclass says where samples and events go.
 */
export abstract class PushBackend implements VibeBackend {
  readonly name: string;
  readonly flushTimeout: number;
  readonly #interval: number;
  readonly #everyCheckAsEvents: boolean;
  readonly #feeds = new Set<Pick<Feed, 'path' | 'sample'>>();
  readonly #host: FeedHost;
  /** Removed exports whose async probe has yet to give its last answer. */
  readonly #lastAnswers = new Set<Promise<void>>();
  /** Probes that a flush has given up on. Until they answer, later flushes do not wait for them. */
  readonly #silent = new WeakSet<object>();
  #lastFlushTook = 0;

  constructor(options: PushBackendOptions = {}) {
    this.name = options.name ?? new.target.name;
    this.flushTimeout = flushTimeoutOf(options);
    this.#interval = toInterval(options.interval ?? DEFAULT_INTERVAL_MS);
    this.#everyCheckAsEvents = options.everyCheckAsEvents ?? false;
    this.#host = { name: this.name, interval: this.#interval, feeds: this.#feeds };
  }

  /** Called once for each export that has values. Without a writer, the export is not sampled. */
  protected openSamples?(target: Target, kind: SampleKind): Writer<Sample<Value>> | undefined;
  /** Called once for each export of events, and for each check that has a severity. */
  protected openEvents?(target: Target, kind: EventKind): Writer<VibeEvent<unknown>> | undefined;
  /** Sends what was written, within `timeLeft` milliseconds. */
  protected deliver?(timeLeft: number): void | Promise<void>;
  /** Sends what is left and lets go of everything, within `timeLeft` milliseconds. Defaults to `deliver`. */
  protected stop?(timeLeft: number): void | Promise<void>;

  exportProbe(target: Target, probe: Probe<Value>): Handle | undefined {
    const kind = probe.monotonic ? 'total' : 'value';
    if (!(probe instanceof Counter || probe instanceof Gauge)) return this.#sample(target, kind, probe);
    const writer = this.openSamples?.(target, kind);
    return writer && new LevelFeed(this.#host, target.path, writer, probe);
  }

  exportSampledProbe(target: Target, probe: SampledProbe<Value>): Handle | undefined {
    return this.#sample(target, 'value', probe);
  }

  exportHistogram(target: Target, histogram: Histogram): Handle | undefined {
    const snapshots = histogram.getSnapshotProbe();
    if (!(histogram instanceof HdrHistogram)) return this.#sample(target, 'histogram', snapshots, hasSamples);
    const writer = this.openSamples?.(target, 'histogram');
    return writer && new SnapshotFeed(this.#host, target.path, writer, snapshots.create());
  }

  exportTimeSampler(target: Target, sampler: TimeSampler<Value>): Handle | undefined {
    const writer = this.openSamples?.(target, 'value');
    return writer && this.#open(new SamplerFeed(target.path, sampler, this.#writeTo(writer, target)), writer);
  }

  exportEvents(target: Target, events: Events<unknown>): Handle | undefined {
    const writer = this.openEvents?.(target, 'events');
    if (!writer) return undefined;
    const listening = events.addListener(this.#writeTo(writer, target));
    return handleOf(() => {
      listening.release();
      writer.release?.();
    });
  }

  exportCheck(target: Target, check: Check): Handle | undefined {
    const states = this.openSamples?.(target, 'check');
    const changes = check.severity || this.#everyCheckAsEvents ? this.openEvents?.(target, 'check') : undefined;
    if (!states && !changes) return undefined;
    const feed = new CheckFeed(target.path, check);
    if (changes) feed.writeChanges((change) => writeSafely(changes, toCheckEvent(check, change), this.name, feed.path));
    if (states) feed.writeStates(this.#interval, this.#writeTo(states, target));
    return this.#open(feed, states, changes);
  }

  async flush(): Promise<void> {
    const startedAt = now();
    const occasion = currentOccasion();
    const unanswered = new Set<Pick<Feed, 'path'>>();
    const answers = [...this.#lastAnswers];
    const slice = new TimeSlice();
    for (const feed of this.#feeds) {
      const answer = this.#silent.has(feed) ? undefined : feed.sample(occasion);
      if (answer) {
        unanswered.add(feed);
        answers.push(answer.then(() => [unanswered, this.#silent].forEach((feeds) => feeds.delete(feed))));
      }
      if (slice.isOver()) await slice.next();
    }
    await this.#awaitAnswers(answers);
    for (const feed of unanswered) this.#giveUpOn(feed);
    try {
      await this.deliver?.(Math.max(this.flushTimeout - (now() - startedAt), 0));
    } finally {
      this.#lastFlushTook = now() - startedAt;
    }
  }

  async close(): Promise<void> {
    const deadline = now() + this.flushTimeout - this.#lastFlushTook;
    await this.#awaitAnswers([...this.#lastAnswers]);
    const timeLeft = Math.max(deadline - now(), 0);
    await (this.stop ? this.stop(timeLeft) : this.deliver?.(timeLeft));
  }

  /** Half the deadline at most, so that a hanging probe leaves time to deliver the others. */
  get #patience(): number {
    return Math.min(this.flushTimeout / 2, LONGEST_WAIT_FOR_PROBES_MS);
  }

  async #awaitAnswers(answers: Promise<void>[]): Promise<void> {
    if (answers.length > 0) await settlesWithin(Promise.all(answers), this.#patience, true);
  }

  #sample(target: Target, kind: SampleKind, source: Source<Value>, isNews?: IsNews): Handle | undefined {
    const writer = this.openSamples?.(target, kind);
    if (!writer) return undefined;
    const sampler = new ProbeSampler(toSampledProbe(source), this.#interval, target.path);
    return this.#open(new SamplerFeed(target.path, sampler, this.#writeTo(writer, target), isNews), writer);
  }

  #writeTo<T>(writer: Writer<T>, { path }: Target): (item: T) => void {
    return (item) => writeSafely(writer, item, this.name, path);
  }

  #open(feed: Feed, ...writers: (Writer<never> | undefined)[]): Handle {
    this.#feeds.add(feed);
    return handleOf(() => {
      this.#feeds.delete(feed);
      this.#takeLastSample(feed);
      for (const writer of writers) writer?.release?.();
    });
  }

  #takeLastSample(feed: Feed): void {
    const occasion = currentOccasion();
    const answer = occasion?.followsLastSample ? feed.catchUp?.() : feed.sample(occasion);
    if (!answer) return feed.stop();
    const stopped = settlesWithin(answer, this.#patience, false).then((hasAnswered) => {
      this.#lastAnswers.delete(stopped);
      if (!hasAnswered) this.#giveUpOn(feed);
      feed.stop();
    });
    this.#lastAnswers.add(stopped);
  }

  #giveUpOn(feed: Pick<Feed, 'path'>): void {
    this.#silent.add(feed);
    const message = `no answer within ${this.#patience} ms, so ${this.name} goes on without its value`;
    reportError(new VibeError('VIBE_TIMEOUT', message), `The probe of ${feed.path}`);
  }
}

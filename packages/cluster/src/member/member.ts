import { setImmediate } from 'node:timers';
import {
  type BackendHandle,
  type Check,
  type Events,
  type Histogram,
  type Probe,
  reportError,
  type SampledProbe,
  type Target,
  type TimeSampler,
  toMilliseconds,
  type Value,
  type Vibe,
  type VibeBackend,
  VibeError,
} from '@vibe/api';
import { after, counted, type Flush, handOver, inBackground, isRecorded } from '@vibe/api/backend';
import { NOTES_PATH } from '#internal/meeting';
import { type Definition, type Kind, SILENT_AFTER_MS } from '../protocol/messages.js';
import type { Settings } from '../settings.js';
import { Allowance, CheckSeries, EventSeries } from './event-series.js';
import { Membership } from './membership.js';
import { Outbox } from './outbox.js';
import { Sampling } from './sampling.js';
import { CounterSeries, GaugeSeries, HistogramSeries, type Series, TotalSeries } from './series.js';

const DEFAULT_FLUSH_TIMEOUT_MS = 5000;
/** For a member's last sample and its election, before the backends get their time. */
const TIME_TO_REACH_THE_HUB_MS = 3000;
const LONGEST_WAIT_TO_JOIN_MS = 30_000;
const LONGEST_WAIT_FOR_A_PROBE_MS = 2000;
const LONGEST_BEAT_MS = SILENT_AFTER_MS / 5;

/** The backend that each worker has. It sends the hub what has changed. */
export class Member implements VibeBackend {
  readonly name: string;
  readonly flushTimeout: number;
  readonly #sampling: Sampling;
  /** For counters and histograms. The usual rounds pass over a new series once, and a kill would lose more of it. */
  readonly #counting: Sampling;
  readonly #outbox: Outbox;
  readonly #allowance = new Allowance();
  /** For time samplers and checks, which tell no listener when they lose their value. */
  readonly #lookouts = new Set<() => void>();
  #settings: Settings;
  #membership: Membership | undefined;
  #notes: BackendHandle[] = [];
  #isSendPlanned = false;
  #leavesOutThePast = false;
  #cancelBeat: (() => void) | undefined;
  #cancelCount: (() => void) | undefined;

  constructor(settings: Settings) {
    const { name, backends, interval } = settings;
    const timeouts = backends.map(({ flushTimeout = 0 }) => flushTimeout && toMilliseconds(flushTimeout, 'A timeout'));
    this.name = `The group ${name}`;
    this.flushTimeout = Math.max(DEFAULT_FLUSH_TIMEOUT_MS, ...timeouts) + TIME_TO_REACH_THE_HUB_MS;
    this.#settings = settings;
    const options = { name: this.name, destination: `cluster ${name}` };
    this.#sampling = new Sampling({ ...options, interval });
    this.#counting = new Sampling({ ...options, interval: '3650d' });
    this.#outbox = new Outbox(this.name, () => this.#planSend());
    for (const backend of backends) backend.joinGroup?.(name);
  }

  get isHub(): boolean {
    return this.#membership?.hub !== undefined;
  }

  takeOver(vibe: Vibe, { fromZero = false } = {}): Promise<void> {
    this.#leavesOutThePast = fromZero;
    const handedOver = handOver(vibe, this);
    this.#leavesOutThePast = false;
    return handedOver;
  }

  acceptBacklog(): void {}

  acceptTags(tags: Target['tags']): void {
    this.#settings = { ...this.#settings, tags };
  }

  start(): void {
    this.#membership = new Membership(this.#settings, this.name, this.#outbox);
    this.#notes = this.#settings.backends.flatMap(({ name, workerNotes }) => {
      const path = NOTES_PATH + name;
      return workerNotes
        ? this.exportSampledProbe({ path, segments: path.split('/'), tags: {} }, workerNotes.probe)
        : [];
    });
    this.#beat();
    this.#planCount(this.#settings.interval);
  }

  async whenReady(): Promise<void> {
    const membership = this.#membership!;
    if (await membership.waitUntil(() => membership.isJoined, LONGEST_WAIT_TO_JOIN_MS)) return membership.hub?.ready();
    if (membership.obstacle) throw membership.obstacle;
    if (membership !== this.#membership)
      throw new VibeError('VIBE_DESTROYED', `${this.name} was left before it was joined`);
    const cause = membership.conversation ? 'its hub does not answer' : 'none of its members has a backend';
    throw new VibeError('VIBE_TIMEOUT', `${this.name} is not joined after ${LONGEST_WAIT_TO_JOIN_MS} ms, as ${cause}`);
  }

  exportProbe(target: Target, probe: Probe<Value>): BackendHandle {
    const series = !probe.monotonic
      ? this.#gauge(target)
      : isRecorded(probe)
        ? new CounterSeries(this.#outbox, this.#define('counter', target), probe)
        : new TotalSeries(this.#outbox, this.#define('total', target));
    if (this.#leavesOutThePast) series.leaveOutThePast();
    const sampling = series instanceof CounterSeries ? this.#counting : this.#sampling;
    return this.#follow(target, series, () => sampling.exportProbe(target, probe));
  }

  exportSampledProbe(target: Target, probe: SampledProbe<Value>): BackendHandle {
    return this.#follow(target, this.#gauge(target), () => this.#sampling.exportSampledProbe(target, probe));
  }

  exportTimeSampler(target: Target, sampler: TimeSampler<Value>): BackendHandle {
    const series = this.#gauge(target);
    const look = (): void => series.write(sampler.currentSample);
    return this.#follow(target, series, () => this.#sampling.exportTimeSampler(target, sampler), look);
  }

  exportHistogram(target: Target, histogram: Histogram): BackendHandle {
    const { bounds, hasCells } = counted(histogram);
    if (this.#leavesOutThePast) this.#counting.leaveOutThePast(histogram);
    const percentiles = hasCells ? histogram.percentiles : undefined;
    const series = new HistogramSeries(this.#outbox, { ...this.#define('histogram', target), bounds, percentiles });
    return this.#follow(target, series, () => this.#counting.exportHistogram(target, histogram));
  }

  exportEvents(target: Target, events: Events<unknown>): BackendHandle {
    const series = new EventSeries(this.#outbox, this.#define('events', target), this.#allowance);
    return this.#follow(target, series, () => this.#sampling.exportEvents(target, events));
  }

  exportCheck(target: Target, check: Check): BackendHandle {
    const definition = { ...this.#define('check', target), severity: check.severity };
    const series = new CheckSeries(this.#outbox, definition, this.#allowance, check);
    return this.#follow(target, series, () => this.#sampling.exportCheck(target, check), series.skip.bind(series));
  }

  async flush(flush?: Flush, timeLeft = this.flushTimeout): Promise<void> {
    const deadline = performance.now() + timeLeft;
    await Promise.all([this.#sampling.flush(flush), this.#counting.flush(flush)]);
    for (const look of this.#lookouts) look();
    const membership = this.#membership;
    // At the end, `close` waits for the hub. The hub delivers in its own time, unless it is leaving too.
    if (!membership || (flush && flush.cause !== 'flush')) return;
    if (!(await membership.drain(deadline - performance.now()))) {
      return this.#report('VIBE_FLUSH_INCOMPLETE', 'no hub took the latest values in time, so they still wait for one');
    }
    const { conversation } = membership;
    conversation?.askForFlush();
    await membership.waitUntil(() => !conversation?.isFlushing, deadline - performance.now());
  }

  async close(timeLeft = this.flushTimeout): Promise<void> {
    const membership = this.#membership;
    const deadline = performance.now() + timeLeft;
    this.#cancelCount?.();
    this.#cancelCount = undefined;
    for (const notes of this.#notes.splice(0)) notes.release({ cause: 'destroy', skipChecks: true });
    await this.#sampling.close();
    if (membership && !(await membership.drain(deadline - performance.now()))) {
      this.#report('VIBE_DATA_LOST', 'no hub took the last values in time, so they are lost');
    }
    this.#cancelBeat?.();
    this.#reportDroppedEvents();
    if (this.#membership === membership) this.#membership = undefined;
    await membership?.leave();
  }

  #gauge(target: Target): GaugeSeries {
    return new GaugeSeries(this.#outbox, this.#define('gauge', target));
  }

  #define(kind: Kind, { path, tags, description, unit }: Target): Definition {
    return { kind, path, tags, description, unit, rule: this.#settings.rules.get(path) };
  }

  #follow<Item>(
    target: Target,
    series: Series<Item>,
    open: () => BackendHandle | undefined,
    look?: () => void,
  ): BackendHandle {
    Sampling.writers.set(target, series);
    this.#outbox.add(series);
    const feed = open();
    Sampling.writers.delete(target);
    if (look) this.#lookouts.add(look);
    return {
      release: (flush) => {
        if (look) this.#lookouts.delete(look);
        const ending = !flush || flush.cause === 'removal' ? 'removed' : 'left';
        const end = (): void => this.#outbox.end(series, ending);
        const { kind } = series.definition;
        if (ending === 'removed' && (kind === 'gauge' || kind === 'total')) {
          // A removal takes a last sample, which an async probe gives later.
          series.onAnswer = end;
          feed?.release(flush);
          if (!series.ending) after(LONGEST_WAIT_FOR_A_PROBE_MS, end);
        } else {
          feed?.release(flush);
          end();
        }
      },
    };
  }

  #planSend(): void {
    if (this.#isSendPlanned || !this.#membership?.isJoined) return;
    this.#isSendPlanned = true;
    const send = (): void => {
      this.#isSendPlanned = false;
      this.#membership?.conversation?.send();
    };
    inBackground(() => setImmediate(send));
  }

  #planCount(wait: number): void {
    this.#cancelCount = after(wait, () => {
      const due = performance.now() + this.#settings.interval;
      void this.#counting.flush().then(() => this.#cancelCount && this.#planCount(due - performance.now()));
    });
  }

  #beat(): void {
    for (const look of this.#lookouts) look();
    if (this.#outbox.isEmpty) this.#reportDroppedEvents();
    this.#membership?.conversation?.send(true);
    this.#cancelBeat = after(Math.min(this.#settings.interval, LONGEST_BEAT_MS), () => this.#beat());
  }

  #reportDroppedEvents(): void {
    const { dropped } = this.#allowance;
    this.#allowance.dropped = 0;
    if (dropped > 0) this.#report('VIBE_DATA_LOST', `${dropped} events were dropped while they waited for the hub`);
  }

  #report(code: string, message: string): void {
    reportError(new VibeError(code, message), this.name);
  }
}

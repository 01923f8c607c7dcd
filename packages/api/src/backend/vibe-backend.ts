import type { Check } from '../checks/check.js';
import { type Duration, toMilliseconds } from '../time/duration.js';
import { hasMethod } from '../common/shape.js';
import { SET_TRIPWIRE } from '../common/tripwire.js';
import type { Value } from '../values/value.js';
import type { Events } from '../events/events.js';
import type { Histogram } from '../histograms/histogram.js';
import type { Probe, SyncProbe } from '../probes/probe.js';
import type { SampledProbe } from '../probes/sampled-probe.js';
import type { Flush } from '../sampling/flush.js';
import type { TimeSampler } from '../sampling/time-sampler.js';

/** Where an object was exported. */
export interface Target {
  /** The segments joined by `/`. */
  readonly path: string;
  readonly segments: readonly string[];
  readonly tags: Readonly<Record<string, string>>;
  readonly description?: string;
  /** A timer's is always `'milliseconds'`. */
  readonly unit?: string;
}

/** What ends an export in a backend. A `Handle` is one. */
export interface BackendHandle {
  release(flush?: Flush): void;
}

/** Exports and removals that have been put off. Catch up before you show anything to a client. */
export interface ExportBacklog {
  /** Hands them over in slices of time. */
  catchUp(): Promise<void>;
  /** Hands them over at once, for a reader that cannot wait. */
  catchUpNow(): void;
}

/** What a backend learns of its process other than by exports. A group carries it from every worker to the hub. */
export interface WorkerNotes {
  /** Is sampled in every worker, though the backend is started only in the hub. It may give 4 MiB. */
  readonly probe: SampledProbe<string>;
  /** Called in the hub for each worker, with its number and a probe of its latest text. */
  accept(worker: string, latest: Probe<Value>): BackendHandle;
}

/**
 * Takes exports to the outside. It implements the kinds that it cares about, and never sees a family, only
 * its members. What a method throws or rejects with is reported. To send on an interval, extend `PushBackend`.
 */
export interface VibeBackend {
  /** What reports call it. Defaults to the name of its class. */
  readonly name?: string;
  /** The time that `flush` and `close` get between them. Defaults to 5 seconds. */
  readonly flushTimeout?: Duration;
  /** False for one that is only asked, and so has nothing to do when the process runs out of work. */
  readonly deliversAtExit?: boolean;

  /**
   * Called before `start`. Where all of a Vibe's backends have it, a burst of counters, gauges and histograms that join
   * or leave a family reaches them a moment late, and does not stall the application.
   */
  acceptBacklog?(backlog: ExportBacklog): void;
  /** Called before `start` with the tags of all the Vibe's exports, for series that the backend makes itself. */
  acceptTags?(tags: Target['tags']): void;
  /** Says that it serves a group of processes. It is started in only one, so it must not tag series with its own. */
  joinGroup?(name: string): void;
  /** A backend that has these needs a `name`. */
  readonly workerNotes?: WorkerNotes;
  /** Called by `build()`. Exports may arrive before it settles. */
  start?(): void | Promise<void>;
  /** What `ready()` waits for after `start`, but a flush does not. */
  whenReady?(): Promise<void>;
  exportProbe?(target: Target, probe: Probe<Value>): BackendHandle | undefined;
  exportSampledProbe?(target: Target, probe: SampledProbe<Value>): BackendHandle | undefined;
  exportTimeSampler?(target: Target, sampler: TimeSampler<Value>): BackendHandle | undefined;
  exportHistogram?(target: Target, histogram: Histogram): BackendHandle | undefined;
  exportEvents?(target: Target, events: Events<unknown>): BackendHandle | undefined;
  exportCheck?(target: Target, check: Check): BackendHandle | undefined;
  /** Samples and delivers, within `timeLeft` milliseconds. At the end, it comes before the handles are released. */
  flush?(flush?: Flush, timeLeft?: number): void | Promise<void>;
  /** Comes after the handles are released, and delivers what they left, within `timeLeft` milliseconds. */
  close?(timeLeft?: number): void | Promise<void>;
}

export function flushTimeoutOf({ flushTimeout = '5s' }: Pick<VibeBackend, 'flushTimeout'>): number {
  return toMilliseconds(flushTimeout, 'The flush timeout');
}

/** Whether a probe is a `Counter` or a `Gauge`, which give a number at once and run none of the application's code. */
export function isRecorded(probe: unknown): probe is SyncProbe<number> {
  return hasMethod(probe, SET_TRIPWIRE) && hasMethod(probe, 'increase');
}

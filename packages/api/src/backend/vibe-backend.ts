import type { Check } from '../checks/check.js';
import { type Duration, toMilliseconds } from '../common/duration.js';
import type { Handle } from '../common/handle.js';
import type { Value } from '../common/value.js';
import type { Events } from '../events/events.js';
import type { Histogram } from '../histograms/histogram.js';
import type { Probe } from '../probes/probe.js';
import type { SampledProbe } from '../probes/sampled-probe.js';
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
export type BackendHandle = Pick<Handle, 'release'>;

/**
 * Takes exports to the outside. It implements the kinds that it cares about, and never sees a family, only
 * its members. What a method throws or rejects with is reported. To send on an interval, extend `PushBackend`.
 */
export interface VibeBackend {
  /** What reports call it. Defaults to the name of its class. */
  readonly name?: string;
  /** The time that `flush` and `close` get between them. Defaults to 5 seconds. */
  readonly flushTimeout?: Duration;

  /** Called by `build()`. Exports may arrive before it settles. */
  start?(): void | Promise<void>;
  exportProbe?(target: Target, probe: Probe<Value>): BackendHandle | undefined;
  exportSampledProbe?(target: Target, probe: SampledProbe<Value>): BackendHandle | undefined;
  exportTimeSampler?(target: Target, sampler: TimeSampler<Value>): BackendHandle | undefined;
  exportHistogram?(target: Target, histogram: Histogram): BackendHandle | undefined;
  exportEvents?(target: Target, events: Events<unknown>): BackendHandle | undefined;
  exportCheck?(target: Target, check: Check): BackendHandle | undefined;
  /** Takes a sample now and delivers it. At the end, it comes before the handles are released. */
  flush?(): void | Promise<void>;
  /** Comes after the handles are released, and delivers what they left. */
  close?(): void | Promise<void>;
}

export function flushTimeoutOf({ flushTimeout = '5s' }: Pick<VibeBackend, 'flushTimeout'>): number {
  return toMilliseconds(flushTimeout, 'The flush timeout');
}

import type { Duration } from '../time/duration.js';
import { requireFunction } from '../errors/vibe-error.js';
import type { OperationLike } from '../operations/operation.js';
import { toSampledProbe, toShape } from './adapters.js';
import { MergeBuilder, mergedReader, type StaysSync, type With } from './merged.js';
import type { SampledProbe, SyncSampledProbe } from './sampled-probe.js';
import type { IsSync, ProbeLike, ProbeShape } from './types.js';

/** A value that can be read at any time, with no effect on later reads. */
export interface Probe<T> extends ProbeShape<T> {
  apply<O>(operation: OperationLike<NonNullable<T>, O>): SampledProbe<O>;
}

export interface SyncProbe<T> extends Probe<T> {
  read(): T;
  apply<O>(operation: OperationLike<NonNullable<T>, O>): SyncSampledProbe<O>;
}

export interface MergedProbeBuilder<T = object, Sync = true> {
  add<K extends string, S extends ProbeLike<unknown>>(
    name: K,
    probe: S,
  ): MergedProbeBuilder<With<T, K, S>, StaysSync<Sync, S>>;
  /** How long a read waits for an async member before it leaves that key out. Defaults to 1 second. */
  withTimeout(timeout: Duration): this;
  build(): Sync extends true ? SyncProbe<T> : Probe<T>;
}

export abstract class BaseProbe<T> implements SyncProbe<T> {
  abstract read(): T;

  apply<O>(operation: OperationLike<NonNullable<T>, O>): SyncSampledProbe<O> {
    return (toSampledProbe<T>(this) as unknown as SyncSampledProbe<T>).apply(operation);
  }
}

export class FunctionProbe<T> extends BaseProbe<T> {
  readonly #read: () => T;
  readonly monotonic: boolean;

  constructor(read: () => T, monotonic: boolean) {
    super();
    this.#read = read;
    this.monotonic = monotonic;
  }

  read(): T {
    return this.#read.call(undefined);
  }
}

type ProbeFor<R> = IsSync<R> extends true ? SyncProbe<R> : Probe<Awaited<R>>;

function probeOver<R>(read: () => R, monotonic: boolean): ProbeFor<R> {
  requireFunction(read, "A probe's reader");
  return new FunctionProbe(read, monotonic) as unknown as ProbeFor<R>;
}

export const Probe = {
  /** A value that `read` gives, at once or as a promise. */
  of: <R>(read: () => R): ProbeFor<R> => probeOver(read, false),

  /** A total that is counted elsewhere and only grows. */
  total: <R>(read: () => R): ProbeFor<R> => probeOver(read, true),

  /** Several probes as one snapshot. A member that fails loses only its own key. */
  merged: (): MergedProbeBuilder =>
    new MergeBuilder(toShape<unknown>, (probes, timeout) => {
      const areAllTotals = probes.length > 0 && probes.every(([, probe]) => probe.monotonic === true);
      return new FunctionProbe(mergedReader(probes, timeout), areAllTotals);
    }) as unknown as MergedProbeBuilder,
};

import { requireFunction } from '../errors/vibe-error.js';
import type { OperationLike } from '../operations/operation.js';
import { FunctionProbe } from './adapters.js';
import { mergedProbe, type MergedProbeBuilder } from './merged.js';
import type { SampledProbe } from './sampled-probe.js';
import type { IsSync, ProbeShape, SyncProbe } from './types.js';

export interface Probe<T> extends ProbeShape<T> {
  apply<O>(operation: OperationLike<NonNullable<T>, O>): SampledProbe<O>;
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
  merged: (): MergedProbeBuilder => mergedProbe(),
};

import type { Duration } from '../time/duration.js';
import { requireFunction } from '../errors/vibe-error.js';
import type { OperationLike } from '../operations/operation.js';
import { FactoryProbe, toSampledProbe } from './adapters.js';
import { MergeBuilder, mergedSampler, type StaysSync, type With } from './merged.js';
import type { IsSync, ResultOf, SampledProbeShape, Source, SyncSampler } from './types.js';

/** A value that depends on when it was last read, so each reader makes a sampler of its own. */
export interface SampledProbe<T> extends SampledProbeShape<T> {
  apply<O>(operation: OperationLike<NonNullable<T>, O>): SampledProbe<O>;
}

export interface SyncSampledProbe<T> extends SampledProbe<T> {
  create(): SyncSampler<T>;
  resume?(destination: string): SyncSampler<T>;
  apply<O>(operation: OperationLike<NonNullable<T>, O>): SyncSampledProbe<O>;
}

export interface MergedSampledProbeBuilder<T = object, Sync = true> {
  add<K extends string, S extends Source<unknown>>(
    name: K,
    probe: S,
  ): MergedSampledProbeBuilder<With<T, K, S>, StaysSync<Sync, S>>;
  /** How long a sample waits for an async member before it leaves that key out. Defaults to 1 second. */
  withTimeout(timeout: Duration): this;
  build(): Sync extends true ? SyncSampledProbe<T> : SampledProbe<T>;
}

type SampledProbeFor<R> =
  IsSync<R> extends true ? SyncSampledProbe<NonNullable<R>> : SampledProbe<NonNullable<Awaited<R>>>;

export const SampledProbe = {
  /** `create` is called once for each reader, so what it closes over is that reader's own. */
  of<R>(create: () => { sample(): R; release?(): void }): SampledProbeFor<R> {
    requireFunction(create, "A sampled probe's factory");
    return new FactoryProbe<unknown>(() => create()) as SampledProbeFor<R>;
  },

  /** A plain probe where a sampled one is needed. */
  over<S extends Source<unknown>>(probe: S): SampledProbeFor<ResultOf<S>> {
    return toSampledProbe(probe) as SampledProbeFor<ResultOf<S>>;
  },

  /** Several probes, sampled or not, as one snapshot. A member that fails loses only its own key. */
  merged: (): MergedSampledProbeBuilder =>
    new MergeBuilder(
      toSampledProbe<unknown>,
      (probes, timeout) => new FactoryProbe((destination) => mergedSampler(probes, timeout, destination)),
    ) as unknown as MergedSampledProbeBuilder,
};

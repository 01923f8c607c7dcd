import { requireFunction } from '../errors/vibe-error.js';
import type { OperationLike } from '../operations/operation.js';
import { FactoryProbe, toSampledProbe } from './adapters.js';
import { mergedSampledProbe, type MergedSampledProbeBuilder } from './merged.js';
import type { IsSync, ResultOf, SampledProbeShape, Source, SyncSampledProbe } from './types.js';

/** A value that depends on when it was last read, so each reader makes a sampler of its own. */
export interface SampledProbe<T> extends SampledProbeShape<T> {
  apply<O>(operation: OperationLike<NonNullable<T>, O>): SampledProbe<O>;
}

type SampledProbeFor<R> =
  IsSync<R> extends true ? SyncSampledProbe<NonNullable<R>> : SampledProbe<NonNullable<Awaited<R>>>;

export const SampledProbe = {
  /** `create` is called once for each reader, so what it closes over is that reader's own. */
  of<R>(create: () => { sample(): R; release?(): void }): SampledProbeFor<R> {
    requireFunction(create, "A sampled probe's factory");
    return new FactoryProbe<unknown>(create) as SampledProbeFor<R>;
  },

  /** A plain probe where a sampled one is needed. */
  over<S extends Source<unknown>>(probe: S): SampledProbeFor<ResultOf<S>> {
    return toSampledProbe(probe) as SampledProbeFor<ResultOf<S>>;
  },

  /** Several probes, sampled or not, as one snapshot. A member that fails loses only its own key. */
  merged: (): MergedSampledProbeBuilder => mergedSampledProbe(),
};

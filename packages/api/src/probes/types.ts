import type { MaybeRate, OperationLike } from '../operations/operation.js';
import type { Probe } from './probe.js';
import type { SampledProbe } from './sampled-probe.js';

/** A value that can be read at any time, with no effect on later reads. */
export interface ProbeShape<T> {
  read(): T | PromiseLike<T>;
  /** True for a total that only grows. */
  readonly monotonic?: boolean;
}

export interface SyncProbe<T> extends Probe<T> {
  read(): T;
  apply<O>(operation: OperationLike<NonNullable<T>, O>): SyncSampledProbe<O>;
}

/** Holds the state of one reader, such as its previous sample. Release it when done. */
export interface Sampler<T> {
  sample(): T | undefined | PromiseLike<T | undefined>;
  release?(): void;
}

export interface SyncSampler<T> extends Sampler<T> {
  sample(): T | undefined;
}

export interface SampledProbeShape<T> {
  create(): Sampler<T>;
}

export interface SyncSampledProbe<T> extends SampledProbe<T> {
  create(): SyncSampler<T>;
  apply<O>(operation: OperationLike<NonNullable<T>, O>): SyncSampledProbe<O>;
}

export type ProbeLike<T> = ProbeShape<T> | (() => T | PromiseLike<T>);

/** Whatever can be sampled: a probe, a sampled probe, or a bare function. */
export type Source<T> = ProbeLike<T> | SampledProbeShape<T>;

/** What a source returns, before any `await`. */
export type ResultOf<S> = S extends { read(): infer R }
  ? R
  : S extends { create(): { sample(): infer R } }
    ? R
    : S extends () => infer R
      ? R
      : never;

/** The values of a source. */
export type ValueOf<S> = NonNullable<Awaited<ResultOf<S>>>;

export type IsSync<R> = [Extract<R, PromiseLike<unknown>>] extends [never] ? true : false;

/** What a sampler of ours tells those who sample it. */
export interface WindowedSampler<T> extends Sampler<T>, MaybeRate {
  /** Whether the windows behind its last sample were still filling. */
  readonly isFilling?: boolean;
}

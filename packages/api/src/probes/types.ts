/** A value that can be read at any time, with no effect on later reads. */
export interface ProbeShape<T> {
  read(): T | PromiseLike<T>;
  /** True for a total that only grows. */
  readonly monotonic?: boolean;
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
  /**
   * For backends: like `create`, but the sampler goes on where the last one for that destination was released.
   * So what is exported again sends nothing twice.
   */
  resume?(destination: string): Sampler<T>;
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

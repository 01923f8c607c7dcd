import { type Duration, toMilliseconds } from '../time/duration.js';
import type { Handle } from '../common/handle.js';
import { invalid } from '../errors/vibe-error.js';
import type { OperationLike } from '../operations/operation.js';
import { toSampledProbe } from '../probes/adapters.js';
import type { SampledProbe } from '../probes/sampled-probe.js';
import type { Source, ValueOf } from '../probes/types.js';
import type { Flush } from './flush.js';
import { ProbeSampler } from './held-sampler.js';
import type { Sample } from './types.js';

/** Samples on an interval, for as long as a listener, `start()`, a backend, a check or a derived sampler holds it. */
export interface TimeSampler<T> {
  readonly lastSample: Sample<T> | undefined;
  /** The last sample, unless the probe has since failed, hung, had no value or stopped. What a pull backend shows. */
  readonly currentSample: Sample<T> | undefined;
  addListener(listener: (sample: Sample<T>) => void): Handle;
  start(): Handle;
  /** Takes a sample out of turn. Resolves once the probe has answered or failed. A backend passes on its flush. */
  sampleNow(flush?: Flush): Promise<void>;
  /** A sampler that applies the operation to each sample of this one. */
  apply<O>(operation: OperationLike<T, O>): TimeSampler<O>;
  /** Another name for `apply`. */
  applyResampling<O>(operation: OperationLike<T, O>): TimeSampler<O>;
}

export const DEFAULT_INTERVAL_MS = 10_000;

export interface TimeSamplerBuilder<T> {
  /** Defaults to 10 seconds. */
  withInterval(interval: Duration): this;
  /** What error reports call it. Defaults to the path that it is first exported at. */
  withName(name: string): this;
  apply<O>(operation: OperationLike<T, O>): TimeSamplerBuilder<O>;
  build(): TimeSampler<T>;
}

export function toInterval(interval: Duration): number {
  const milliseconds = toMilliseconds(interval, 'An interval');
  if (milliseconds < 1) throw invalid('An interval', 'at least 1 ms', interval);
  return milliseconds;
}

class Builder<T> implements TimeSamplerBuilder<T> {
  constructor(
    private readonly probe: SampledProbe<T>,
    private interval = DEFAULT_INTERVAL_MS,
    private name?: string,
  ) {}

  withInterval(interval: Duration): this {
    this.interval = toInterval(interval);
    return this;
  }

  withName(name: string): this {
    if (typeof name !== 'string') throw invalid("A time sampler's name", 'a string', name);
    this.name = name;
    return this;
  }

  apply<O>(operation: OperationLike<T, O>): TimeSamplerBuilder<O> {
    return new Builder(this.probe.apply(operation), this.interval, this.name);
  }

  build(): TimeSampler<T> {
    return new ProbeSampler(this.probe, this.interval, this.name);
  }
}

export const TimeSampler = {
  /** @example TimeSampler.forProbe(requests).withInterval('1m').apply(Change.perSecond()).build() */
  forProbe<S extends Source<unknown>>(probe: S): TimeSamplerBuilder<ValueOf<S>> {
    return new Builder(toSampledProbe(probe as Source<ValueOf<S>>));
  },
};

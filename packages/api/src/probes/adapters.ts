import { refuseUncalled } from '../errors/factories.js';
import { hasMethod } from '../common/shape.js';
import { invalid } from '../errors/vibe-error.js';
import { type OperationLike, toOperation } from '../operations/operation.js';
import { AppliedSampler, openSampler, TotalSampler } from './samplers.js';
import type { ProbeLike, ProbeShape, SampledProbeShape, Sampler, Source } from './types.js';

/** A sampled probe. It is as synchronous as its source, and the factories that know the source narrow its type. */
export class FactoryProbe<T> implements SampledProbeShape<T> {
  readonly #open: (destination: string | undefined) => Sampler<T>;

  constructor(open: (destination: string | undefined) => Sampler<T>) {
    this.#open = open;
  }

  create(): Sampler<T> {
    return this.resume(undefined);
  }

  resume(destination: string | undefined): Sampler<T> {
    const sampler = this.#open(destination);
    if (!hasMethod(sampler, 'sample')) throw invalid('A sampler', 'an object with sample()', sampler);
    return sampler;
  }

  apply<O>(operation: OperationLike<NonNullable<T>, O>): FactoryProbe<O> {
    const checked = toOperation(operation);
    return new FactoryProbe((destination) => new AppliedSampler(() => this.resume(destination), checked));
  }
}

/** The probe as an object, whichever way it was given. */
export function toShape<T>(source: ProbeLike<T>): ProbeShape<T> {
  refuseUncalled(source);
  if (typeof source === 'function') return { read: () => source() };
  if (!hasMethod(source, 'read')) throw invalid('A probe', 'a function, or an object with read()', source);
  return source;
}

export function toSampledProbe<T>(source: Source<T>): FactoryProbe<T> {
  if (source instanceof FactoryProbe) return source as FactoryProbe<T>;
  if (isProbeLike(source)) {
    const probe = toShape(source);
    return new FactoryProbe(() =>
      probe.monotonic === true ? new TotalSampler(probe) : { sample: () => probe.read() },
    );
  }
  if (hasMethod(source, 'create')) return new FactoryProbe((destination) => openSampler(source, destination));
  throw invalid('A probe', 'a function, or an object with read() or create()', source);
}

export function isProbeLike<T = unknown>(source: unknown): source is ProbeLike<T> {
  return typeof source === 'function' || hasMethod(source, 'read');
}

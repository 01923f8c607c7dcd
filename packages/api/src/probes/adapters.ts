import { refuseUncalled } from '../common/factories.js';
import { hasMethod, isThenable } from '../common/shape.js';
import { invalid } from '../errors/vibe-error.js';
import { type Operation, type OperationLike, Stage, toOperation } from '../operations/operation.js';
import { sampleTime } from '../time/clock.js';
import type { Probe } from './probe.js';
import type { SampledProbe } from './sampled-probe.js';
import type { ProbeLike, Sampler, Source, SyncProbe, SyncSampledProbe, WindowedSampler } from './types.js';

// The classes here are as synchronous as their source. The factories that know the source narrow their types.

export abstract class BaseProbe<T> implements SyncProbe<T> {
  abstract read(): T;

  apply<O>(operation: OperationLike<NonNullable<T>, O>): SyncSampledProbe<O> {
    return (toSampledProbe<T>(this) as SyncSampledProbe<T>).apply(operation);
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

export class FactoryProbe<T> implements SampledProbe<T> {
  readonly #create: () => Sampler<T>;

  constructor(create: () => Sampler<T>) {
    this.#create = create;
  }

  create(): Sampler<T> {
    const sampler = this.#create.call(undefined);
    if (!hasMethod(sampler, 'sample')) throw invalid('A sampler', 'an object with sample()', sampler);
    return sampler;
  }

  apply<O>(operation: OperationLike<NonNullable<T>, O>): SampledProbe<O> {
    const checked = toOperation(operation);
    return new FactoryProbe(() => new AppliedSampler(this, checked));
  }
}

class AppliedSampler<I, O> implements WindowedSampler<O> {
  readonly #stage: Stage<NonNullable<I>, O>;
  readonly #input: WindowedSampler<I>;

  constructor(source: SampledProbe<I>, operation: Operation<NonNullable<I>, O>) {
    this.#stage = new Stage(operation);
    this.#input = source.create();
  }

  get isRate(): boolean {
    return this.#stage.isRate || this.#input.isRate === true;
  }

  get isFilling(): boolean {
    return this.#stage.isFilling;
  }

  sample(): O | undefined | Promise<O | undefined> {
    const time = sampleTime();
    const result = this.#input.sample();
    if (isThenable(result)) return Promise.resolve(result).then((value) => this.#run(value, time));
    return this.#run(result, time);
  }

  release(): void {
    return this.#input.release?.();
  }

  #run(value: I | undefined, time: number): O | undefined {
    return value == null ? undefined : this.#stage.run(value, time, this.#input.isFilling === true);
  }
}

export function toProbe<T>(source: ProbeLike<T>): Probe<T> {
  if (source instanceof BaseProbe) return source as Probe<T>;
  refuseUncalled(source);
  if (typeof source === 'function') return new FunctionProbe(source, false);
  if (!hasMethod(source, 'read')) throw invalid('A probe', 'a function, or an object with read()', source);
  return new FunctionProbe(() => source.read(), source.monotonic === true);
}

export function toSampledProbe<T>(source: Source<T>): SampledProbe<T> {
  if (source instanceof FactoryProbe) return source as SampledProbe<T>;
  if (isProbeLike(source)) {
    const probe = toProbe(source);
    return new FactoryProbe(() => ({ sample: () => probe.read() }));
  }
  if (hasMethod(source, 'create')) return new FactoryProbe(() => source.create());
  throw invalid('A probe', 'a function, or an object with read() or create()', source);
}

export function isProbeLike<T = unknown>(source: unknown): source is ProbeLike<T> {
  return typeof source === 'function' || hasMethod(source, 'read');
}

import { type Duration, toMilliseconds } from '../time/duration.js';
import type { Handle } from '../common/handle.js';
import { hasMethod } from '../common/shape.js';
import { invalid } from '../errors/vibe-error.js';
import { type EventSeverity, invalidSeverity, isSeverity } from '../events/severity.js';
import { type Operation, type OperationLike, toOperation } from '../operations/operation.js';
import { toSampledProbe } from '../probes/adapters.js';
import type { ProbeLike, Source, ValueOf } from '../probes/types.js';
import type { Flush } from '../sampling/flush.js';
import { ProbeSampler } from '../sampling/held-sampler.js';
import { type TimeSampler, toInterval } from '../sampling/time-sampler.js';
import type { ObservableSampler } from '../sampling/types.js';
import type { CheckEvent, CheckState } from './check-event.js';
import { type CheckSettings, DEFAULT_SETTINGS } from './judge.js';
import { SampledCheck } from './sampled-check.js';

/** A condition that is judged at each sample, for as long as a listener, `start()` or a backend holds it. */
export interface Check {
  /** Unknown until it has a sample and its windows are full, and while its probe fails or has no value. */
  readonly state: CheckState;
  /** Set for an alert. */
  readonly severity?: EventSeverity;
  isConditionsMet(): boolean;
  start(): Handle;
  /** Judges it out of turn. A backend passes on its flush. */
  sampleNow(flush?: Flush): Promise<void>;
  /** Hears of changes between met and unmet, starting from unmet, and of repeats. */
  addListener(listener: (event: CheckEvent) => void): Handle;
}

export interface CheckSourceBuilder {
  whenProbe<S extends Source<unknown>>(probe: S): ProbeConditionBuilder<ValueOf<S>>;
  whenTimeSampler<T>(sampler: TimeSampler<T>): ConditionBuilder<T>;
  whenSupplier(supplier: ProbeLike<boolean | undefined>): SupplierBuilder;
}

export interface ConditionBuilder<T> {
  apply<O>(operation: OperationLike<T, O>): ConditionBuilder<O>;
  is(condition: OperationLike<T, boolean>): CheckBuilder;
}

export interface ProbeConditionBuilder<T> extends ConditionBuilder<T> {
  /** Defaults to 1 minute. */
  withCheckInterval(interval: Duration): this;
  apply<O>(operation: OperationLike<T, O>): ProbeConditionBuilder<O>;
}

export interface SupplierBuilder {
  /** Defaults to 1 minute. */
  withCheckInterval(interval: Duration): this;
  done(): CheckBuilder;
}

export interface CheckBuilder {
  /** The check is met only once its condition has held this long. */
  holdFor(duration: Duration): this;
  /** A check that is met stays so until its condition has failed this long. It keeps an alert from flapping. */
  resolveAfter(duration: Duration): this;
  /** The check is also met once its probe has failed, hung or had no value for this long. */
  metWhenUnknownFor(duration: Duration): this;
  whenMetRepeatEvery(interval: Duration): this;
  whenUnmetRepeatEvery(interval: Duration): this;
  /** Makes it an alert: backends that deliver events deliver its changes too. */
  withSeverity(severity: EventSeverity): this;
  build(): Check;
}

const DEFAULT_INTERVAL_MS = 60_000;

/** The sampler is made by `build()`, so that two checks from one builder share no state. */
class ConditionStep<T> implements ConditionBuilder<T> {
  constructor(private readonly createSampler: () => ObservableSampler<T>) {}

  apply<O>(operation: OperationLike<T, O>): ConditionBuilder<O> {
    const checked = toOperation(operation);
    return new ConditionStep(() => this.createSampler().apply(checked));
  }

  is(condition: OperationLike<T, boolean>): CheckBuilder {
    return new SettingsStep(this.createSampler, toOperation(condition));
  }
}

class ProbeStep<T> implements ProbeConditionBuilder<T> {
  readonly #probe;
  #interval: number;

  constructor(probe: Source<T>, interval = DEFAULT_INTERVAL_MS) {
    this.#probe = toSampledProbe(probe);
    this.#interval = interval;
  }

  withCheckInterval(interval: Duration): this {
    this.#interval = toInterval(interval);
    return this;
  }

  apply<O>(operation: OperationLike<T, O>): ProbeConditionBuilder<O> {
    return new ProbeStep(this.#probe.apply(operation), this.#interval);
  }

  is(condition: OperationLike<T, boolean>): CheckBuilder {
    const interval = this.#interval;
    return new SettingsStep(() => new ProbeSampler(this.#probe, interval), toOperation(condition));
  }
}

class SupplierStep extends ProbeStep<boolean | undefined> implements SupplierBuilder {
  done(): CheckBuilder {
    return this.is(Boolean);
  }
}

class SettingsStep<T> implements CheckBuilder {
  #settings = DEFAULT_SETTINGS;

  constructor(
    private readonly createSampler: () => ObservableSampler<T>,
    private readonly condition: Operation<T, boolean>,
  ) {}

  holdFor(duration: Duration): this {
    return this.#set({ holdFor: toMilliseconds(duration, 'The time to hold for', { allowZero: true }) });
  }

  resolveAfter(duration: Duration): this {
    return this.#set({ resolveAfter: toMilliseconds(duration, 'The time to resolve after', { allowZero: true }) });
  }

  metWhenUnknownFor(duration: Duration): this {
    return this.#set({ metWhenUnknownFor: toMilliseconds(duration, 'The time without a value', { allowZero: true }) });
  }

  whenMetRepeatEvery(interval: Duration): this {
    return this.#set({ repeatWhenMet: toMilliseconds(interval, 'The time between repeats') });
  }

  whenUnmetRepeatEvery(interval: Duration): this {
    return this.#set({ repeatWhenUnmet: toMilliseconds(interval, 'The time between repeats') });
  }

  withSeverity(severity: EventSeverity): this {
    if (!isSeverity(severity)) throw invalidSeverity(severity);
    return this.#set({ severity });
  }

  build(): Check {
    return new SampledCheck(this.createSampler(), this.condition, this.#settings);
  }

  #set(change: Partial<CheckSettings>): this {
    this.#settings = { ...this.#settings, ...change };
    return this;
  }
}

export const Check = {
  /** @example Check.builder().whenProbe(() => queue.length).is(Conditions.above(1000)).holdFor('5m').build() */
  builder: (): CheckSourceBuilder => ({
    whenProbe: <S extends Source<unknown>>(probe: S) => new ProbeStep(probe as Source<ValueOf<S>>),
    whenSupplier: (supplier) => new SupplierStep(supplier),
    whenTimeSampler<T>(sampler: TimeSampler<T>) {
      if (hasMethod(sampler, 'observe')) return new ConditionStep(() => sampler as unknown as ObservableSampler<T>);
      throw invalid('A time sampler', 'the result of TimeSampler.forProbe(…).build()', sampler);
    },
  }),
};

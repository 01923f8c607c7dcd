import { type Duration, toMilliseconds } from '../common/duration.js';
import type { Handle } from '../common/handle.js';
import { invalid } from '../errors/vibe-error.js';
import { type EventSeverity, invalidSeverity, isSeverity } from '../events/severity.js';
import { type Operation, type OperationLike, toOperation } from '../operations/operation.js';
import { toSampledProbe } from '../probes/adapters.js';
import type { Source, ValueOf } from '../probes/types.js';
import { HeldSampler } from '../sampling/held-sampler.js';
import { ProbeSampler } from '../sampling/probe-sampler.js';
import { type TimeSampler, toInterval } from '../sampling/time-sampler.js';
import { type CheckSettings, SampledCheck } from './sampled-check.js';
import type {
  CheckBuilder,
  CheckEvent,
  CheckSourceBuilder,
  ConditionBuilder,
  ProbeConditionBuilder,
  SupplierBuilder,
} from './types.js';

/** A condition that is judged at each sample, for as long as a listener, `start()` or a backend holds it. */
export interface Check {
  /** Unknown until it has a sample and its windows are full, and while its probe fails or has no value. */
  readonly state: 'met' | 'unmet' | 'unknown';
  /** Set for an alert. */
  readonly severity?: EventSeverity;
  isConditionsMet(): boolean;
  start(): Handle;
  sampleNow(): Promise<void>;
  /** Hears of changes between met and unmet, starting from unmet, and of repeats. */
  addListener(listener: (event: CheckEvent) => void): Handle;
}

const DEFAULT_INTERVAL_MS = 60_000;

/** The sampler is made by `build()`, so that two checks from one builder share no state. */
class ConditionStep<T> implements ConditionBuilder<T> {
  constructor(private readonly createSampler: () => HeldSampler<T>) {}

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
  #settings: CheckSettings = { holdFor: 0, repeatWhenMet: Infinity, repeatWhenUnmet: Infinity, severity: undefined };

  constructor(
    private readonly createSampler: () => HeldSampler<T>,
    private readonly condition: Operation<T, boolean>,
  ) {}

  holdFor(duration: Duration): this {
    return this.#set({ holdFor: toMilliseconds(duration, 'The time to hold for', { allowZero: true }) });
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
      if (sampler instanceof HeldSampler) return new ConditionStep(() => sampler as HeldSampler<T>);
      throw invalid('A time sampler', 'the result of TimeSampler.forProbe(…).build()', sampler);
    },
  }),
};

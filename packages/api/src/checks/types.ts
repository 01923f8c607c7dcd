import type { Duration } from '../common/duration.js';
import type { EventSeverity } from '../events/severity.js';
import type { OperationLike } from '../operations/operation.js';
import type { ProbeLike, Source, ValueOf } from '../probes/types.js';
import type { TimeSampler } from '../sampling/time-sampler.js';
import type { Check } from './check.js';

export interface CheckEvent {
  isConditionsMet(): boolean;
  /** True for a reminder, false for a change. */
  readonly repeating: boolean;
  /** When the check took this state, in epoch milliseconds. */
  readonly since: number;
  readonly time: number;
  /** The value that the condition was given. */
  readonly value: unknown;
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
  whenMetRepeatEvery(interval: Duration): this;
  whenUnmetRepeatEvery(interval: Duration): this;
  /** Makes it an alert: backends that deliver events deliver its changes too. */
  withSeverity(severity: EventSeverity): this;
  build(): Check;
}

import type { Handle } from '../common/handle.js';
import type { History } from '../operations/history.js';
import type { OperationLike } from '../operations/operation.js';
import type { Turn } from '../time/clock.js';
import type { Flush } from './flush.js';

/** A value, and when it was read. */
export interface Sample<T> {
  /** Epoch milliseconds. */
  readonly time: number;
  readonly value: T;
}

/** What came of asking a probe. Unlike a listener, a check must also hear when there was no value. */
export interface Outcome<T> {
  readonly sample: Sample<T> | undefined;
  readonly turn: Turn;
  readonly flush?: Flush | undefined;
  /** Set where the probe or an operation failed. */
  readonly failure?: { readonly error: unknown } | undefined;
}

/** Like `sampleNow`, but with no promise where the probe answers at once. The promise never rejects. */
export type SampleFor = (flush: Flush | undefined) => Promise<void> | undefined;

/** What checks and derived samplers need of a time sampler. One from another copy of the API has it too. */
export interface ObservableSampler<T> {
  /** For reports. An export lends its path to a sampler that has no name. */
  name: string | undefined;
  readonly history: History | undefined;
  readonly sampleFor: SampleFor;
  start(): Handle;
  /** Hears of every outcome, but does not hold the sampler. */
  observe(observer: (outcome: Outcome<T>) => unknown): Handle;
  apply<O>(operation: OperationLike<T, O>): ObservableSampler<O>;
}

import type { Handle } from '../common/handle.js';
import type { OperationLike } from '../operations/operation.js';

export interface Sample<T> {
  /** Epoch milliseconds. */
  readonly time: number;
  readonly value: T;
}

/** Samples on an interval, for as long as a listener, `start()`, a backend, a check or a derived sampler holds it. */
export interface TimeSampler<T> {
  readonly lastSample: Sample<T> | undefined;
  /** The last sample, unless the probe has since failed, hung or had no value. What a pull backend should show. */
  readonly currentSample: Sample<T> | undefined;
  addListener(listener: (sample: Sample<T>) => void): Handle;
  start(): Handle;
  /** Takes a sample out of turn. Resolves once the probe has answered or failed. */
  sampleNow(): Promise<void>;
  /** A sampler that applies the operation to each sample of this one. */
  apply<O>(operation: OperationLike<T, O>): TimeSampler<O>;
  /** Another name for `apply`. */
  applyResampling<O>(operation: OperationLike<T, O>): TimeSampler<O>;
}

/** What came of asking a probe. Unlike a listener, a check must also hear when there was no value. */
export interface Outcome<T> {
  readonly sample: Sample<T> | undefined;
  /** Monotonic milliseconds. */
  readonly at: number;
  readonly isFilling: boolean;
}

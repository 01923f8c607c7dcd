export interface Sample<T> {
  /** Epoch milliseconds. */
  readonly time: number;
  readonly value: T;
}

/** What came of asking a probe. Unlike a listener, a check must also hear when there was no value. */
export interface Outcome<T> {
  readonly sample: Sample<T> | undefined;
  /** Monotonic milliseconds. */
  readonly at: number;
  readonly isFilling: boolean;
  /** A rate over fewer milliseconds than this must not be taken from it. */
  readonly shortestRateSpan: number;
}

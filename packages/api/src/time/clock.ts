let lead = 0;

/** Monotonic milliseconds. The global is looked up each time, as fake timers replace it. */
export function now(): number {
  return performance.now() + lead;
}

/**
 * Called when a timer fires, which proves that its time has come. This keeps `now()` in step with
 * fake timers that leave `performance` alone, as those of `node:test` do. Real timers are at most 1 ms early.
 */
export function catchUpTo(due: number): void {
  const behind = due - now();
  if (behind > 5) lead += behind;
}

/** When a sample is taken. Times are in monotonic milliseconds. */
export interface Turn {
  readonly at: number;
  /** The time between this sampler's regular samples. */
  readonly interval: number;
  /** True where the application asked for this very sample, with `sampleNow()`. */
  readonly isRequested?: boolean;
}

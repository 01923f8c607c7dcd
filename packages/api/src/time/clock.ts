let lead = 0;
let pinned: number | undefined;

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

/**
 * The time that operations see. In a round that runs on time it is the round's planned time: otherwise
 * a millisecond of jitter would decide whether a one-minute window holds six ten-second samples or seven.
 */
export function sampleTime(): number {
  return pinned ?? now();
}

export function pinSampleTime(time: number | undefined): void {
  pinned = time;
}

let offset = Date.now() - performance.now();
let checkedAt = performance.now();

/** The epoch milliseconds of a reading of `performance.now()` that was just taken. Spares a second clock. */
export function toEpoch(now: number): number {
  // Either clock can jump: the wall clock when it is set, the other when a test swaps it.
  if (now - checkedAt > 1000 || now < checkedAt) {
    checkedAt = now;
    offset = Date.now() - now;
  }
  return now + offset;
}

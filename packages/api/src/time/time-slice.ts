const SLICE_MS = 2;

// Taken now: a test's fake one would leave a flush waiting for a tick that never comes.
const realSetImmediate = setImmediate;

/**
 * Lets a long loop share the event loop.
 * @example
 * const slice = new TimeSlice();
 * for (const item of items) {
 *   handle(item);
 *   if (slice.isOver()) await slice.next();
 * }
 */
export class TimeSlice {
  #endsAt = performance.now() + SLICE_MS;

  /** Reads the clock, which takes about 40 ns. */
  isOver(): boolean {
    return performance.now() >= this.#endsAt;
  }

  /** Resolves once I/O and timers have had their turn. */
  async next(): Promise<void> {
    await new Promise((resolve) => realSetImmediate(resolve));
    this.#endsAt = performance.now() + SLICE_MS;
  }
}

import { builtin } from '../common/builtins.js';

const SLICE_MS = 2;

/** Node's own, taken now: jsdom has none, and a test's fake one would leave a flush waiting for ever. */
export const realSetImmediate: (callback: () => void) => NodeJS.Immediate = builtin('node:timers').setImmediate;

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
    await new Promise<void>((resolve) => realSetImmediate(resolve));
    this.#endsAt = performance.now() + SLICE_MS;
  }
}

import type { TimeWindow } from '../../src/protocol.js';

/** The time of each slot, in epoch milliseconds. */
export function timesOf({ first, last, interval }: TimeWindow): number[] {
  return Array.from({ length: last - first + 1 }, (_, i) => (first + i) * interval);
}

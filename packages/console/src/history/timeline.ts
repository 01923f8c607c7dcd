import { reportError, VibeError } from '@vibe/api';
import type { TimeWindow } from '../protocol.js';

const MEMORY_LIMIT_BYTES = 64 * 1024 * 1024;
const FEWEST_SLOTS_SHOWN = 15;
const SHORTEST_PATIENCE_MS = 3000;

/** The grid of time slots that all lines share, so that none stores times, and the memory that they may take. */
export class Timeline {
  readonly interval: number;
  /** How many slots a line keeps. */
  readonly length: number;
  /** For how many slots a value counts as current. */
  readonly patience: number;
  readonly #firstSlot: number;
  #freeBytes = MEMORY_LIMIT_BYTES;
  #hasReported = false;

  constructor(interval: number, length: number) {
    this.interval = interval;
    this.length = length;
    this.patience = Math.max(2, Math.ceil(SHORTEST_PATIENCE_MS / interval));
    this.#firstSlot = Math.floor(Date.now() / interval);
  }

  /** The nearest, as a timer may fire a little early or late. */
  slotOf(time: number): number {
    return Math.round(time / this.interval);
  }

  /** Shorter in a young process, whose first points would otherwise huddle in a corner. */
  windowAt(time: number): TimeWindow {
    const last = Math.floor(time / this.interval);
    const age = last < this.#firstSlot ? Infinity : last - this.#firstSlot + 1;
    const length = Math.min(Math.max(age, FEWEST_SLOTS_SHOWN), this.length);
    return { first: last - length + 1, last, interval: this.interval };
  }

  reserve(bytes: number): boolean {
    if (bytes <= this.#freeBytes) {
      this.#freeBytes -= bytes;
      return true;
    }
    if (!this.#hasReported) {
      this.#hasReported = true;
      const message =
        `its history has reached ${MEMORY_LIMIT_BYTES / 1024 / 1024} MiB, so further series show only their ` +
        'latest value. Shorten it with withHistory(), or sample less often with withInterval()';
      reportError(new VibeError('VIBE_LIMIT_REACHED', message), 'The web console');
    }
    return false;
  }

  giveBack(bytes: number): void {
    this.#freeBytes += bytes;
  }
}

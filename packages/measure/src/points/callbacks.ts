import { types } from 'node:util';
import { type Handle, handleOf, invalidArgument } from '@vibe/api';
import { reportFailureOnce } from '../common/slips.js';
import type { Timing } from './types.js';

const SOURCE = 'An onMeasure callback';
/** Sums and squares of longer durations would overflow, and end as NaN. */
const LONGEST_MS = Number.MAX_SAFE_INTEGER;

export class Callbacks {
  isEmpty = true;
  #entries: readonly { readonly callback: (timing: Timing) => unknown }[] = [];
  #isCalling = false;

  add(callback: (timing: Timing) => unknown): Handle {
    if (typeof callback !== 'function') throw invalidArgument(SOURCE, 'a function', callback);
    const entry = { callback };
    this.#entries = [...this.#entries, entry];
    this.isEmpty = false;
    return handleOf(() => {
      this.#entries = this.#entries.filter((other) => other !== entry);
      this.isEmpty = this.#entries.length === 0;
    });
  }

  /** The duration as the callbacks leave it. One that fails is reported once, and changes nothing. */
  adjust(name: string, measured: number): number {
    // A callback that itself runs measured code must not start a loop.
    if (this.#isCalling) return measured;
    this.#isCalling = true;
    let duration = measured;
    for (const { callback } of this.#entries) {
      try {
        const timing = { name, duration };
        const result = callback(timing);
        if (types.isPromise(result)) result.catch((error) => reportFailureOnce(callback, SOURCE, error));
        const given = timing.duration;
        if (!Number.isFinite(given) || given < 0 || given > LONGEST_MS) {
          throw invalidArgument('a duration', `a number from 0 to ${LONGEST_MS}`, given);
        }
        duration = given;
      } catch (error) {
        reportFailureOnce(callback, SOURCE, error);
      }
    }
    this.#isCalling = false;
    return duration;
  }
}

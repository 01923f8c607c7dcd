import { type Handle, handleOf, invalidArgument, reportError } from '@vibe/api';
import type { Timing } from './types.js';

const SOURCE = 'An onMeasure callback';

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

  /** The duration as the callbacks leave it. One that fails is reported, and changes nothing. */
  adjust(name: string, measured: number): number {
    // A callback that itself runs measured code must not start a loop.
    if (this.#isCalling) return measured;
    this.#isCalling = true;
    let duration = measured;
    for (const { callback } of this.#entries) {
      try {
        const timing = { name, duration };
        const result = callback(timing);
        if (result instanceof Promise) result.catch((error) => reportError(error, SOURCE));
        if (!Number.isFinite(timing.duration) || timing.duration < 0) {
          throw invalidArgument('a duration', 'a finite number of 0 or more', timing.duration);
        }
        duration = timing.duration;
      } catch (error) {
        reportError(error, SOURCE);
      }
    }
    this.#isCalling = false;
    return duration;
  }
}

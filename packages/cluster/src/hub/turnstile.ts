import { setImmediate } from 'node:timers';
import { TimeSlice } from '@vibe/api';

/** Runs jobs in order and in slices, so that frames which come from many members at once stall nothing. */
export class Turnstile {
  readonly #jobs: (() => void)[] = [];

  /** A job must not throw. */
  readonly admit = (job: () => void): void => {
    if (this.#jobs.push(job) === 1) setImmediate(() => void this.#work());
  };

  async #work(): Promise<void> {
    const slice = new TimeSlice();
    // A job stays in the list while it runs, so that one which is admitted meanwhile starts no second loop.
    for (; this.#jobs.length > 0; this.#jobs.shift()) {
      if (slice.isOver()) await slice.next();
      this.#jobs[0]!();
    }
  }
}

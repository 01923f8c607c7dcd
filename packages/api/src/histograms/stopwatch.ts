import type { Histogram } from './histogram.js';

type Destination = Pick<Histogram, 'record'>;

export interface Stopwatch extends Disposable {
  /**
   * Returns the milliseconds since the start. The first call records them: in `timer` if one is given,
   * or else in the timer that started the stopwatch.
   */
  stop(timer?: Destination): number;
}

export class RunningStopwatch implements Stopwatch {
  readonly #timer: Destination | undefined;
  readonly #startedAt = performance.now();
  #elapsed = -1;

  constructor(timer: Destination | undefined) {
    this.#timer = timer;
  }

  stop(timer = this.#timer): number {
    if (this.#elapsed < 0) {
      this.#elapsed = performance.now() - this.#startedAt;
      timer?.record(this.#elapsed);
    }
    return this.#elapsed;
  }

  [Symbol.dispose](): void {
    this.stop();
  }
}

export const Stopwatch = {
  /** For when the timer is known only at the end: `Stopwatch.start().stop(timers.with({ status }))`. */
  start: (): Stopwatch => new RunningStopwatch(undefined),
};

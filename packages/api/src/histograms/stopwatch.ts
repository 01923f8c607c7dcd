import { hasMethod } from '../common/shape.js';
import { reportError } from '../errors/report.js';
import { isFirstSlip, reportBadArgument } from '../errors/slips.js';

/** One timing that is under way. `using` stops it too. */
export interface Stopwatch extends Disposable {
  /**
   * Returns the milliseconds since the start. The first call records them: in `timer` if one is given,
   * or else in the timer that started the stopwatch. It can be handed over as a listener.
   */
  stop(this: void, timer?: Destination): number;
  stop(this: void, ...listenerArguments: unknown[]): number;
}

interface Destination {
  record(milliseconds: number): void;
}

export class RunningStopwatch implements Stopwatch {
  readonly #timer: Destination | undefined;
  readonly #startedAt = performance.now();
  #elapsed = -1;

  constructor(timer: Destination | undefined) {
    this.#timer = timer;
  }

  // An arrow, so that it can be handed over as a listener.
  readonly stop = (given?: unknown): number => {
    if (this.#elapsed < 0) {
      this.#elapsed = performance.now() - this.#startedAt;
      try {
        (given === undefined ? this.#timer : chooseTimer(given, this.#timer))?.record(this.#elapsed);
      } catch (error) {
        if (isFirstSlip(RunningStopwatch, 'failure')) reportError(error, 'Stopwatch');
      }
    }
    return this.#elapsed;
  };

  [Symbol.dispose](): void {
    this.stop();
  }
}

/** A listener is given flags, errors and events, which mean nothing here. Plain tags are a habit from prom-client. */
function chooseTimer(given: unknown, own: Destination | undefined): Destination | undefined {
  if (hasMethod(given, 'record')) return given;
  if (!own || (given as object | null)?.constructor?.name === 'Object') {
    const expected = 'a timer, such as timers.with({ status })';
    reportBadArgument(own ?? RunningStopwatch, 'Stopwatch', 'the argument of stop()', expected, given);
  }
  return own;
}

export const Stopwatch = {
  /** For when the timer is known only at the end: `Stopwatch.start().stop(timers.with({ status }))`. */
  start: (): Stopwatch => new RunningStopwatch(undefined),
};

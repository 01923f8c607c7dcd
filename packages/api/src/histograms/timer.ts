import { type Duration, toMilliseconds } from '../common/duration.js';
import type { Handle } from '../common/handle.js';
import { Listeners } from '../common/listeners.js';
import { isThenable } from '../common/shape.js';
import { Builder, type HistogramBuilder } from './builder.js';
import { HdrHistogram, isRecordable } from './hdr-histogram.js';
import type { Histogram } from './histogram.js';
import { RunningStopwatch, type Stopwatch } from './stopwatch.js';

/** A histogram of milliseconds. */
export interface Timer extends Histogram {
  start(): Stopwatch;
  /** Times a call, or a promise until it settles. A throw or rejection is timed too, and passed on. */
  time<T>(action: () => PromiseLike<T>): Promise<T>;
  time<T>(action: () => T): T;
  /** Hears of each timing. */
  addListener(listener: (milliseconds: number) => void): Handle;
}

class HdrTimer extends HdrHistogram implements Timer {
  #listeners: Listeners<number> | undefined;

  override record(milliseconds: number): void {
    super.record(milliseconds);
    if (this.#listeners !== undefined && isRecordable(milliseconds)) this.#listeners.emit(milliseconds);
  }

  start(): Stopwatch {
    return new RunningStopwatch(this);
  }

  time<T>(action: () => T): T {
    const startedAt = performance.now();
    try {
      const result = action();
      if (isThenable(result)) return this.#timeUntilSettled(result, startedAt) as T;
      this.record(performance.now() - startedAt);
      return result;
    } catch (error) {
      this.record(performance.now() - startedAt);
      throw error;
    }
  }

  addListener(listener: (milliseconds: number) => void): Handle {
    return (this.#listeners ??= new Listeners('A listener of a timer')).add(listener);
  }

  #timeUntilSettled(result: PromiseLike<unknown>, startedAt: number): Promise<unknown> {
    return Promise.resolve(result).then(
      (value) => {
        this.record(performance.now() - startedAt);
        return value;
      },
      (error) => {
        this.record(performance.now() - startedAt);
        throw error;
      },
    );
  }
}

const toBound = (bound: Duration): number => toMilliseconds(bound, "A bucket's bound", { allowZero: true });

export const Timer = {
  builder: (): HistogramBuilder<Duration, Timer> => new Builder(toBound, (settings) => new HdrTimer(settings)),
};

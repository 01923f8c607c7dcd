import { type Duration, toMilliseconds } from '../time/duration.js';
import type { Handle } from '../common/handle.js';
import { Listeners } from '../errors/listeners.js';
import { isThenable } from '../common/shape.js';
import { reportBadArgument, reportDetached } from '../errors/slips.js';
import { Builder, type HistogramBuilder } from './builder.js';
import { HdrHistogram } from './hdr-histogram.js';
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

  start(): Stopwatch {
    if (this instanceof HdrTimer) return new RunningStopwatch(this);
    reportDetached(HdrTimer, 'Timer', 'start');
    return new RunningStopwatch(undefined);
  }

  time<T>(action: () => T): T {
    const startedAt = performance.now();
    if (typeof action !== 'function') {
      reportBadArgument(HdrTimer, 'Timer', 'what time() is given', 'a function, such as () => query()', action);
      return action;
    }
    try {
      const result = action();
      if (isThenable(result)) return timeUntilSettled(this, result, startedAt) as T;
      recordSince(this, startedAt);
      return result;
    } catch (error) {
      recordSince(this, startedAt);
      throw error;
    }
  }

  addListener(listener: (milliseconds: number) => void): Handle {
    return (this.#listeners ??= new Listeners('A listener of a timer')).add(listener);
  }

  protected override add(milliseconds: number): void {
    super.add(milliseconds);
    this.#listeners?.emit(milliseconds);
  }
}

function recordSince(timer: Timer, startedAt: number): void {
  try {
    timer.record(performance.now() - startedAt);
  } catch {
    reportDetached(HdrTimer, 'Timer', 'time');
  }
}

function timeUntilSettled(timer: Timer, result: PromiseLike<unknown>, startedAt: number): Promise<unknown> {
  return Promise.resolve(result).then(
    (value) => {
      recordSince(timer, startedAt);
      return value;
    },
    (error) => {
      recordSince(timer, startedAt);
      throw error;
    },
  );
}

const toBound = (bound: Duration): number => toMilliseconds(bound, "A bucket's bound", { allowZero: true });

export const Timer = {
  /** @example Timer.builder().withBuckets('50ms', '1s').build() */
  builder: (): HistogramBuilder<Duration, Timer> => new Builder(toBound, (settings) => new HdrTimer(settings)),
};

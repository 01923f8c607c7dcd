import { type Duration, toMilliseconds } from '../time/duration.js';
import { factories } from '../errors/factories.js';
import { onNumbers, type Operation } from './operation.js';
import { type Combine, SlidingWindow } from './sliding-window.js';

type Aggregate = Operation<number | bigint, number>;
type Finish = (combined: number, count: number) => number;

const add: Combine = (a, b) => a + b;
const asIs: Finish = (combined) => combined;
const perValue: Finish = (combined, count) => combined / count;

function overAll(combine: Combine, finish = asIs): Aggregate {
  return {
    create() {
      let combined = 0;
      let count = 0;
      return onNumbers((value) => {
        const next = count === 0 ? Number(value) : combine(combined, Number(value));
        // The two infinities add up to NaN, which would stay for good.
        return Number.isNaN(next) ? undefined : finish((combined = next), ++count);
      });
    },
  };
}

function overWindow(duration: Duration, combine: Combine, finish = asIs): Aggregate {
  const window = toMilliseconds(duration, 'A window');
  return {
    window,
    create() {
      const values = new SlidingWindow(window, combine);
      return onNumbers((value, time) => finish(values.add(Number(value), time), values.size));
    },
  };
}

/** The mean of all samples, or of those in `(now - duration, now]`. */
export const Average = factories('Average', {
  average: (): Aggregate => overAll(add, perValue),
  averageOver: (duration: Duration): Aggregate => overWindow(duration, add, perValue),
});

/** The extremes of all samples, or of those in `(now - duration, now]`. */
export const Range = factories('Range', {
  min: (): Aggregate => overAll(Math.min),
  max: (): Aggregate => overAll(Math.max),
  minOver: (duration: Duration): Aggregate => overWindow(duration, Math.min),
  maxOver: (duration: Duration): Aggregate => overWindow(duration, Math.max),
});

/** The sum of all samples, or of those in `(now - duration, now]`. */
export const Sum = factories('Sum', {
  sum: (): Aggregate => overAll(add),
  sumOver: (duration: Duration): Aggregate => overWindow(duration, add),
});

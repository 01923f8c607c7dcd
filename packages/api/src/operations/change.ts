import { factories } from '../errors/factories.js';
import type { Traits } from './history.js';
import { onNumbers, type Operation } from './operation.js';

type Numeric = number | bigint;

function comparing(
  compare: (change: number, previous: number, elapsed: number) => number | undefined,
  traits: Traits = {},
) {
  return (): Operation<Numeric, number> => ({
    ...{ compares: true, ...traits },
    create() {
      let last: Numeric | undefined;
      let lastTime = 0;
      return onNumbers((value, time) => {
        const previous = last;
        const elapsed = time - lastTime;
        last = value;
        lastTime = time;
        return previous === undefined ? undefined : compare(subtract(value, previous), Number(previous), elapsed);
      });
    },
  });
}

/** Two bigints are subtracted as such: beyond 2^53, their difference as numbers would be off. */
function subtract(a: Numeric, b: Numeric): number {
  return typeof a === 'bigint' && typeof b === 'bigint' ? Number(a - b) : Number(a) - Number(b);
}

/** How a value differs from the sample before. The first sample has no value, nor has one after a total restarted. */
export const Change = factories('Change', {
  change: comparing((change) => change),
  perSecond: comparing((change, _previous, elapsed) => (elapsed > 0 ? (change * 1000) / elapsed : undefined), {
    isRate: true,
  }),
  /** From 200 to 250 is 0.25. A change from 0 has no value. */
  asFraction: comparing((change, previous) => (previous === 0 ? undefined : change / previous)),
});

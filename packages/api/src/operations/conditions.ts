import { factories } from '../errors/factories.js';
import { invalid } from '../errors/vibe-error.js';
import { onNumbers, type Operation, type OperationLike, toOperation } from './operation.js';

type Numeric = number | bigint;

export type Condition<T> = Operation<T, boolean>;

function comparison(test: (value: Numeric) => boolean): Condition<Numeric> {
  return { create: () => onNumbers(test) };
}

function requireLimit(limit: Numeric): void {
  if (typeof limit === 'bigint' || (typeof limit === 'number' && !Number.isNaN(limit))) return;
  throw invalid("A condition's limit", 'a number', limit);
}

export const Conditions = factories('Conditions', {
  above(limit: Numeric): Condition<Numeric> {
    requireLimit(limit);
    return comparison((value) => value > limit);
  },

  below(limit: Numeric): Condition<Numeric> {
    requireLimit(limit);
    return comparison((value) => value < limit);
  },

  /** From `low`, up to but without `high`. */
  inRange(low: Numeric, high: Numeric): Condition<Numeric> {
    requireLimit(low);
    requireLimit(high);
    if (high <= low) throw invalid("A range's high end", `above its low end, ${low}`, high);
    return comparison((value) => value >= low && value < high);
  },

  is(expected: unknown): Condition<unknown> {
    return { create: () => (value) => (Number.isNaN(value) ? undefined : value === expected) };
  },

  not<T>(other: OperationLike<T, boolean>): Condition<T> {
    const operation = toOperation(other);
    return {
      window: operation.window,
      create() {
        const test = operation.create();
        return (value, time) => {
          const isMet = test(value, time);
          return isMet === undefined ? undefined : !isMet;
        };
      },
    };
  },
});

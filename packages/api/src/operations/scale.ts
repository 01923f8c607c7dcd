import { factories } from '../errors/factories.js';
import { invalid } from '../errors/vibe-error.js';
import type { Operation } from './operation.js';

type Scaling = Operation<number | bigint, number>;

function scaling(scale: (value: number) => number): Scaling {
  return { create: () => (value) => scale(Number(value)) };
}

export const Scale = factories('Scale', {
  multiply(by: number): Scaling {
    if (!Number.isFinite(by)) throw invalid('A factor', 'a finite number', by);
    return scaling((value) => value * by);
  },

  divide(by: number): Scaling {
    if (!Number.isFinite(by) || by === 0) throw invalid('A divisor', 'a finite number other than 0', by);
    return scaling((value) => value / by);
  },

  /** Rounds the number as it is written, halves away from zero: 1.005 becomes 1.01. */
  round(decimals = 0): Scaling {
    if (!Number.isInteger(decimals) || decimals < 0 || decimals > 20) {
      throw invalid('The number of decimals', 'a whole number from 0 to 20', decimals);
    }
    return scaling((value) => {
      if (Number.isInteger(value) || !Number.isFinite(value)) return value;
      const rounded = shiftPoint(Math.round(shiftPoint(Math.abs(value), decimals)), -decimals);
      return value < 0 ? 0 - rounded : rounded;
    });
  },
});

function shiftPoint(value: number, places: number): number {
  const [digits, exponent] = value.toExponential().split('e');
  return Number(`${digits}e${Number(exponent) + places}`);
}

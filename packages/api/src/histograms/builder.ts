import { invalid } from '../errors/vibe-error.js';
import type { HistogramSettings } from './snapshot.js';

export interface HistogramBuilder<Bound, Result> {
  /** Also counts exactly how many values are at most each bound. There are none by default. */
  withBuckets(...bounds: Bound[]): this;
  /** From 0 to 100. Defaults to 50, 90, 95, 99 and 99.9. */
  withPercentiles(...percentiles: number[]): this;
  build(): Result;
}

function ascending(numbers: readonly number[]): number[] {
  return [...new Set(numbers)].sort((a, b) => a - b);
}

function percentileSettings(given: readonly number[]): Omit<HistogramSettings, 'bounds'> {
  const percentiles = Object.freeze(ascending(given));
  return { percentiles, percentileKeys: percentiles.map((p) => `p${p}`.replace('.', '_') as `p${number}`) };
}

const DEFAULTS: HistogramSettings = { ...percentileSettings([50, 90, 95, 99, 99.9]), bounds: undefined };

export class Builder<Bound, Result> implements HistogramBuilder<Bound, Result> {
  #settings = DEFAULTS;

  constructor(
    private readonly toBound: (bound: Bound) => number,
    private readonly create: (settings: HistogramSettings) => Result,
  ) {}

  withBuckets(...given: Bound[]): this {
    const bounds = ascending(given.map((bound) => this.toBound(bound)));
    this.#settings = { ...this.#settings, bounds: bounds.length > 0 ? bounds : undefined };
    return this;
  }

  withPercentiles(...percentiles: number[]): this {
    for (const percentile of percentiles) {
      if (typeof percentile === 'number' && percentile >= 0 && percentile <= 100) continue;
      throw invalid('A percentile', 'a number from 0 to 100, such as 99.9', percentile);
    }
    this.#settings = { ...this.#settings, ...percentileSettings(percentiles) };
    return this;
  }

  build(): Result {
    return this.create(this.#settings);
  }
}

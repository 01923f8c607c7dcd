import { invalid } from '../errors/vibe-error.js';
import type { HistogramSettings } from './snapshot.js';

export interface HistogramBuilder<Bound, Result> {
  /** Also counts exactly how many values are at most each bound. There are none by default. */
  withBuckets(...bounds: Bound[]): this;
  /** From 0 to 100. Defaults to 50, 90, 95, 99 and 99.9. */
  withPercentiles(...percentiles: number[]): this;
  /** Keeps only the exact figures and the buckets, in a tenth of the memory. Its snapshots have no percentiles. */
  withoutPercentiles(): this;
  build(): Result;
}

function ascending(numbers: readonly number[]): number[] {
  return [...new Set(numbers)].sort((a, b) => a - b);
}

const DEFAULT_PERCENTILES = [50, 90, 95, 99, 99.9];
const MOST_SHARED_SETTINGS = 100;

/** A family's factory makes a new builder for each member, and the members should not each keep the same lists. */
const sharedSettings = new Map<string, HistogramSettings>();

function settingsOf(
  givenPercentiles: readonly number[] | undefined,
  givenBounds: readonly number[],
): HistogramSettings {
  const key = `${givenPercentiles?.join()} ${givenBounds.join()}`;
  let settings = sharedSettings.get(key);
  if (settings) return settings;
  const percentiles = Object.freeze(ascending(givenPercentiles ?? []));
  const percentileKeys = percentiles.map((p) => `p${p}`.replace('.', '_') as `p${number}`);
  const bounds = givenBounds.length > 0 ? ascending(givenBounds) : undefined;
  settings = { percentiles, percentileKeys, bounds, hasCells: givenPercentiles !== undefined };
  if (sharedSettings.size >= MOST_SHARED_SETTINGS) sharedSettings.clear();
  sharedSettings.set(key, settings);
  return settings;
}

const DEFAULTS = settingsOf(DEFAULT_PERCENTILES, []);

export class Builder<Bound, Result> implements HistogramBuilder<Bound, Result> {
  #percentiles: readonly number[] | undefined = DEFAULT_PERCENTILES;
  #bounds: readonly number[] = [];
  #settings: HistogramSettings | undefined = DEFAULTS;

  constructor(
    private readonly toBound: (bound: Bound) => number,
    private readonly create: (settings: HistogramSettings) => Result,
  ) {}

  withBuckets(...given: Bound[]): this {
    this.#bounds = given.map((bound) => this.toBound(bound));
    this.#settings = undefined;
    return this;
  }

  withPercentiles(...percentiles: number[]): this {
    for (const percentile of percentiles) {
      if (typeof percentile === 'number' && percentile >= 0 && percentile <= 100) continue;
      throw invalid('A percentile', 'a number from 0 to 100, such as 99.9', percentile);
    }
    this.#percentiles = percentiles;
    this.#settings = undefined;
    return this;
  }

  withoutPercentiles(): this {
    this.#percentiles = this.#settings = undefined;
    return this;
  }

  build(): Result {
    return this.create((this.#settings ??= settingsOf(this.#percentiles, this.#bounds)));
  }
}

import type { Distribution, Values } from './distribution.js';
import { indexOfValue } from './layout.js';

/** 64 bytes, the most that V8 keeps on its own heap, where allocating is cheap. */
const FIRST_LENGTH = 32;
const FULL_COUNT = 2 ** 16 - 1;

/**
 * The hot path: the values that came since anyone last read. Its counts always have one array type, which
 * keeps `add` fast, and it is emptied into distributions before one of them could wrap.
 */
export class Recorder implements Values {
  samples = 0;
  #total = 0;
  #min = Infinity;
  #max = -Infinity;
  // Distances are taken from the first value, so that squaring them loses little precision.
  #origin = 0;
  #distances = 0;
  #squaredDistances = 0;
  #offset: number;
  #counts = new Uint16Array(FIRST_LENGTH);
  readonly #bounds: readonly number[] | undefined;
  readonly #perBound: number[] | undefined;

  constructor(firstValue: number, bounds: readonly number[] | undefined) {
    this.#offset = Math.max(indexOfValue(firstValue) - FIRST_LENGTH / 2, 0);
    this.#bounds = bounds;
    this.#perBound = bounds?.map(() => 0);
  }

  /** Returns true when it is full, and must be emptied before the next value. */
  add(value: number): boolean {
    if (this.samples++ === 0) this.#origin = value;
    const distance = value - this.#origin;
    this.#distances += distance;
    this.#squaredDistances += distance * distance;
    this.#total += value;
    if (value < this.#min) this.#min = value;
    if (value > this.#max) this.#max = value;
    if (this.#bounds !== undefined) this.#countByBound(value, this.#bounds);

    const index = indexOfValue(value);
    if (index < this.#offset || index >= this.#offset + this.#counts.length) this.#reach(index);
    return ++this.#counts[index - this.#offset]! === FULL_COUNT;
  }

  addTo(distribution: Distribution): void {
    distribution.addSummary({
      samples: this.samples,
      total: this.#total,
      // Adding 0 turns -0 into 0.
      min: this.#min + 0,
      max: this.#max + 0,
      squaredDeviations: Math.max(this.#squaredDistances - this.#distances ** 2 / this.samples, 0),
      perBound: this.#perBound,
    });
    const offset = this.#offset;
    distribution.counts.add(
      this.#counts,
      offset,
      indexOfValue(this.#min) - offset,
      indexOfValue(this.#max) - offset + 1,
    );
  }

  clear(): void {
    this.samples = this.#total = this.#distances = this.#squaredDistances = 0;
    this.#min = Infinity;
    this.#max = -Infinity;
    this.#counts.fill(0);
    this.#perBound?.fill(0);
  }

  #countByBound(value: number, bounds: readonly number[]): void {
    let i = 0;
    while (i < bounds.length && value > bounds[i]!) i++;
    if (i < bounds.length) this.#perBound![i]!++;
  }

  /** Grows in steps of 128 buckets, one doubling of the value, so that rising values do not copy each time. */
  #reach(index: number): void {
    const counts = this.#counts;
    const start = Math.min(this.#offset, index & ~127);
    const end = Math.max(this.#offset + counts.length, (index | 127) + 1);
    this.#counts = new Uint16Array(end - start);
    this.#counts.set(counts, this.#offset - start);
    this.#offset = start;
  }
}

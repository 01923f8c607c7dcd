import { Counts } from './counts.js';

/** The exact figures of a set of values that is not empty. */
export interface Summary {
  readonly samples: number;
  readonly total: number;
  readonly min: number;
  readonly max: number;
  /** The sum of the squared distances from the mean. */
  readonly squaredDeviations: number;
  /** For each of the user's bounds, the values above the bound before and up to this one. */
  readonly perBound: readonly number[] | undefined;
}

export interface Values {
  addTo(distribution: Distribution): void;
}

/** A set of values that grows by whole sets. Single values come in a `Batch`. */
export class Distribution implements Summary, Values {
  samples = 0;
  total = 0;
  min = Infinity;
  max = -Infinity;
  squaredDeviations = 0;
  perBound: readonly number[] | undefined;
  readonly counts = new Counts();

  addTo(other: Distribution): void {
    if (this.samples === 0) return;
    other.addSummary(this);
    this.counts.addTo(other.counts);
  }

  clear(): void {
    this.samples = this.total = this.squaredDeviations = 0;
    this.min = Infinity;
    this.max = -Infinity;
    this.perBound = undefined;
    this.counts.clear();
  }

  addSummary(other: Summary): void {
    const samples = this.samples + other.samples;
    if (this.samples > 0) {
      // Chan's update, which unlike a sum of squares keeps its precision when the values are large and close.
      const gap = other.total / other.samples - this.total / this.samples;
      this.squaredDeviations += gap * gap * this.samples * (other.samples / samples);
    }
    this.squaredDeviations += other.squaredDeviations;
    this.samples = samples;
    this.total += other.total;
    this.min = Math.min(this.min, other.min);
    this.max = Math.max(this.max, other.max);
    this.perBound = other.perBound?.map((count, i) => count + (this.perBound?.[i] ?? 0));
  }
}

import { Counts, type SpanVisitor } from './counts.js';

/** The exact figures of a set of values. With no samples, `min` is `Infinity` and `max` is `-Infinity`. */
export interface Summary {
  readonly samples: number;
  readonly total: number;
  readonly min: number;
  readonly max: number;
  /** The sum of the squared distances from the mean. */
  readonly squaredDeviations: number;
  /** For each bound, the values above the bound before and up to this one. Absent with no bounds or no samples. */
  readonly perBound: readonly number[] | undefined;
}

/** All that a histogram knows of a set of values. */
export interface HistogramCounts extends Summary {
  /**
   * Visits the cells that have values, in ascending order. Cells are the narrow ranges that percentiles come from:
   * see `cellStart`. One may come several times in a row, with a part of its count each. Where the counts are in one
   * array, zeros and all, `visitSpan` is lent that instead, which is several times quicker to add up.
   */
  forEachCell(visit: (cell: number, count: number) => void, visitSpan?: SpanVisitor): void;
}

export interface Values {
  addTo(distribution: Distribution): void;
}

/** A set of values that grows. */
export class Distribution implements HistogramCounts, Values {
  samples = 0;
  total = 0;
  min = Infinity;
  max = -Infinity;
  squaredDeviations = 0;
  perBound: number[] | undefined;
  #cells: Counts | undefined;

  /** Made at its first use, as a histogram without percentiles has none. */
  get cells(): Counts {
    return (this.#cells ??= new Counts());
  }

  forEachCell(visit: (cell: number, count: number) => void, visitSpan?: SpanVisitor): void {
    this.#cells?.forEach(visit, visitSpan);
  }

  addTo(other: Distribution): void {
    if (this.samples === 0) return;
    other.addSummary(this);
    this.#cells?.addTo(other.cells);
  }

  clear(): void {
    this.samples = this.total = this.squaredDeviations = 0;
    this.min = Infinity;
    this.max = -Infinity;
    this.perBound = undefined;
    this.#cells?.clear();
  }

  /** Adds one value to all but the cells. Values that go into cells come in a `Batch`. */
  addValue(value: number, bounds: readonly number[] | undefined): void {
    const { samples } = this;
    const gap = samples > 0 ? value - this.total / samples : 0;
    this.squaredDeviations += gap * gap * (samples / ++this.samples);
    this.total += value;
    // Adding 0 turns -0 into 0.
    if (value < this.min) this.min = value + 0;
    if (value > this.max) this.max = value + 0;
    if (bounds !== undefined) countInBound((this.perBound ??= bounds.map(() => 0)), bounds, value);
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
    const [mine, theirs] = [this.perBound, other.perBound];
    if (mine && theirs) for (let i = 0; i < mine.length; i++) mine[i]! += theirs[i]!;
    else this.perBound = theirs?.slice();
  }
}

export function countInBound(perBound: number[], bounds: readonly number[], value: number): void {
  let step = 0;
  while (step < bounds.length && value > bounds[step]!) step++;
  if (step < bounds.length) perBound[step]!++;
}

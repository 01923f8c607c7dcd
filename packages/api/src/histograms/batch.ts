import { countInBound, type Distribution, type Summary, type Values } from './distribution.js';
import { indexOfValue } from './layout.js';

/** Enough to spread the cost of a batch thin, and little for each series to keep. */
export const BATCH_SIZE = 80;

/** One array serves all, as a batch is added to its distributions at once and then dropped. */
const cells = new Uint16Array(BATCH_SIZE);

/** Recorded values, summed up and sorted into cells once for all the distributions that take them. */
export class Batch implements Summary, Values {
  readonly samples: number;
  readonly total: number;
  readonly min: number;
  readonly max: number;
  readonly squaredDeviations: number;
  readonly perBound: readonly number[] | undefined;

  /** Takes the first `count` values, of which there is at least one. */
  constructor(values: readonly number[], count: number, bounds: readonly number[] | undefined) {
    // Distances are taken from the first value, so that squaring them loses little precision.
    const origin = values[0]!;
    let min = origin;
    let max = origin;
    let total = 0;
    let distances = 0;
    let squaredDistances = 0;
    for (let i = 0; i < count; i++) {
      const value = values[i]!;
      if (value < min) min = value;
      if (value > max) max = value;
      total += value;
      distances += value - origin;
      squaredDistances += (value - origin) * (value - origin);
      cells[i] = indexOfValue(value);
    }
    this.samples = count;
    this.total = total;
    // Adding 0 turns -0 into 0.
    this.min = min + 0;
    this.max = max + 0;
    this.squaredDeviations = Math.max(squaredDistances - (distances * distances) / count, 0);
    this.perBound = bounds && countByBound(values, count, bounds);
  }

  addTo(distribution: Distribution): void {
    distribution.addSummary(this);
    distribution.cells.addEach(cells, this.samples, indexOfValue(this.min), indexOfValue(this.max));
  }
}

function countByBound(values: readonly number[], count: number, bounds: readonly number[]): number[] {
  const perBound = bounds.map(() => 0);
  for (let i = 0; i < count; i++) countInBound(perBound, bounds, values[i]!);
  return perBound;
}

import type { HistogramCounts } from '@vibe/api/backend';

/** A copy of a histogram's counts that never changes, and takes a few bytes a cell. */
export class PackedCounts implements HistogramCounts {
  readonly samples: number;
  readonly total: number;
  readonly min: number;
  readonly max: number;
  readonly squaredDeviations: number;
  readonly perBound = undefined;
  /** For each cell its distance from the one before, and its count. Text is a quarter of an array's size. */
  readonly #cells: string;

  constructor(counts: HistogramCounts) {
    this.samples = counts.samples;
    this.total = counts.total;
    this.min = counts.min;
    this.max = counts.max;
    this.squaredDeviations = counts.squaredDeviations;
    const numbers: number[] = [];
    let last = 0;
    counts.forEachCell((cell, count) => {
      numbers.push(cell - last, count);
      last = cell;
    });
    this.#cells = numbers.join();
  }

  forEachCell(visit: (cell: number, count: number) => void): void {
    const numbers = JSON.parse(`[${this.#cells}]`) as number[];
    for (let i = 0, cell = 0; i < numbers.length; i += 2) visit((cell += numbers[i]!), numbers[i + 1]!);
  }
}

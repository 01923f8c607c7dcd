import { cellStart, type HistogramCounts } from '@vibe/api/backend';

/** Each bucket is 2^(2^-SCALE) times as wide as the one before, so 9% wider. Prometheus calls this the schema. */
export const SCALE = 3;
const PER_DOUBLING = 2 ** SCALE;

/** A histogram counts a value as its nearest thousandth, so a cell reaches this far below its start. */
const HALF_STEP = 0.0005;
/** Both reach well past 10^12, where a histogram's cells end. */
const MOST_BUCKETS = 64 * PER_DOUBLING;
const MOST_CELLS = 48 * 128;

/**
 * Sorts a histogram's cells into the exponential buckets of OTLP and Prometheus. Bucket `i` has the values above
 * base^i and up to base^(i+1), as OTLP numbers them. It holds one histogram's result at a time.
 */
export class ExponentialBuckets {
  static readonly #byDivisor = new Map<number, ExponentialBuckets>();

  /** For values that are to be divided by `divisor`, as milliseconds are by 1000 to give seconds. */
  static dividingBy(divisor: number): ExponentialBuckets {
    let buckets = this.#byDivisor.get(divisor);
    if (!buckets) this.#byDivisor.set(divisor, (buckets = new ExponentialBuckets(divisor)));
    return buckets;
  }

  /** Values below this count as zero. */
  readonly zeroThreshold: number;
  zeroCount = 0;
  /** The number of the bucket that `counts[0]` counts. */
  offset = 0;
  /** How many of `counts` are in use. The first and the last of those are not 0. */
  length = 0;
  readonly counts = new Float64Array(MOST_BUCKETS);
  /** The bucket of the first cell after that of zero. The two tables number buckets from this one. */
  readonly #lowest: number;
  readonly #bucketByCell = new Int16Array(MOST_CELLS);
  /** The first cell after each bucket. */
  readonly #ends = new Int16Array(MOST_BUCKETS);

  private constructor(divisor: number) {
    this.zeroThreshold = HALF_STEP / divisor;
    this.#lowest = bucketOf(1, divisor);
    for (let cell = 1, before = 0; cell < MOST_CELLS; cell++) {
      const bucket = (this.#bucketByCell[cell] = bucketOf(cell, divisor) - this.#lowest);
      // The smallest buckets are narrower than a cell, so some have none.
      while (before < bucket) this.#ends[before++] = cell;
    }
  }

  fill(histogram: Pick<HistogramCounts, 'forEachCell'>): this {
    this.counts.fill(0, 0, this.length);
    this.zeroCount = this.offset = this.length = 0;
    histogram.forEachCell(this.#addCell, this.#addSpan);
    return this;
  }

  readonly #addCell = (cell: number, count: number): void => {
    if (cell === 0) return void (this.zeroCount += count);
    const bucket = this.#lowest + this.#bucketByCell[cell]!;
    if (this.length === 0) this.offset = bucket;
    this.length = bucket - this.offset + 1;
    this.counts[this.length - 1]! += count;
  };

  readonly #addSpan = (firstCell: number, cells: ArrayLike<number>): void => {
    const { counts } = this;
    const ends = this.#ends;
    let i = 0;
    let last = cells.length - 1;
    if (firstCell === 0) this.zeroCount = cells[i++]!;
    while (i <= last && cells[i] === 0) i++;
    while (i <= last && cells[last] === 0) last--;
    if (i > last) return;
    const first = this.#bucketByCell[firstCell + i]!;
    let length = 0;
    while (i <= last) {
      const end = Math.min(ends[first + length]! - firstCell, last + 1);
      let sum = 0;
      // Four at a time, as most of a step goes to the loop's own checks.
      for (; i + 4 <= end; i += 4) sum += cells[i]! + cells[i + 1]! + cells[i + 2]! + cells[i + 3]!;
      for (; i < end; i++) sum += cells[i]!;
      counts[length++] = sum;
    }
    this.offset = this.#lowest + first;
    this.length = length;
  };
}

/**
 * A cell goes whole to where its middle lies. A power of two, such as 1 s or 1,024 bytes, is a common value and the
 * last of its bucket, so a cell that holds one goes with it.
 */
function bucketOf(cell: number, divisor: number): number {
  const [low, high] = [(cellStart(cell) - HALF_STEP) / divisor, (cellStart(cell + 1) - HALF_STEP) / divisor];
  const exponent = Math.log2((low + high) / 2);
  const whole = Math.round(exponent);
  // A power that is a cell's very edge, as 0.0625 is, must not be lost to rounding.
  const power = 2 ** whole * (1 + 1e-12);
  return Math.ceil((low <= power && power < high ? whole : exponent) * PER_DOUBLING) - 1;
}

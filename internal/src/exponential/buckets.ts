import { cellStart, type HistogramCounts } from '@vibe/api/backend';

/** Each bucket is 2^(2^-SCALE) times as wide as the one before, so 9% wider. Prometheus calls this the schema. */
export const SCALE = 3;
const PER_DOUBLING = 2 ** SCALE;

/** A histogram counts a value as its nearest thousandth, so a cell reaches this far below its start. */
const HALF_STEP = 0.0005;
/** More than the buckets from a thousandth to 10^12, where a histogram's cells end. */
const MOST_BUCKETS = 64 * PER_DOUBLING;
const MOST_CELLS = 64 * 128;
const UNKNOWN = -0x8000;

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
  readonly #divisor: number;
  readonly #bucketByCell = new Int16Array(MOST_CELLS).fill(UNKNOWN);

  private constructor(divisor: number) {
    this.#divisor = divisor;
    this.zeroThreshold = HALF_STEP / divisor;
  }

  fill(histogram: Pick<HistogramCounts, 'forEachCell'>): this {
    this.counts.fill(0, 0, this.length);
    this.zeroCount = this.offset = this.length = 0;
    histogram.forEachCell(this.#add);
    return this;
  }

  readonly #add = (cell: number, count: number): void => {
    if (cell === 0) return void (this.zeroCount += count);
    let bucket = this.#bucketByCell[cell]!;
    if (bucket === UNKNOWN) bucket = this.#bucketByCell[cell] = bucketOf(cell, this.#divisor);
    if (this.length === 0) this.offset = bucket;
    const position = bucket - this.offset;
    this.counts[position]! += count;
    this.length = position + 1;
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

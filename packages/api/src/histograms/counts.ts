type CountArray = Uint8Array | Uint16Array | Uint32Array | Float64Array;

const WIDTHS = [
  { Array: Uint8Array, limit: 2 ** 8 - 1 },
  { Array: Uint16Array, limit: 2 ** 16 - 1 },
  { Array: Uint32Array, limit: 2 ** 32 - 1 },
  { Array: Float64Array, limit: Infinity },
] as const;

const NONE = new Uint8Array(0);

/** The counts of a span of buckets, in the narrowest array that holds them. They never wrap. */
export class Counts {
  /** The bucket that `array[0]` counts. */
  offset = 0;
  array: CountArray = NONE;
  #width: (typeof WIDTHS)[number] = WIDTHS[0];

  /** Adds `counts[i]` to bucket `offset + i`, for `i` from `start` up to `end`. */
  add(counts: CountArray, offset: number, start = 0, end = counts.length): void {
    if (start >= end) return;
    this.#cover(offset + start, offset + end);
    const shift = offset - this.offset;
    for (let i = start; i < end; i++) {
      const count = counts[i]!;
      if (count === 0) continue;
      const sum = this.array[i + shift]! + count;
      if (sum > this.#width.limit) this.#widenFor(sum);
      this.array[i + shift] = sum;
    }
  }

  /** The bucket of each rank, in one pass. The ranks ascend from 1, and none exceeds the sum of the counts. */
  bucketsAt(ranks: readonly number[]): number[] {
    const { array, offset } = this;
    let next = 0;
    let seen = 0;
    return ranks.map((rank) => {
      while (seen < rank && next < array.length) seen += array[next++]!;
      return offset + next - 1;
    });
  }

  #cover(start: number, end: number): void {
    const { array, offset } = this;
    if (array === NONE) {
      this.offset = start;
      this.array = new this.#width.Array(end - start);
    } else if (start < offset || end > offset + array.length) {
      this.offset = Math.min(start, offset);
      this.array = new this.#width.Array(Math.max(end, offset + array.length) - this.offset);
      this.array.set(array, offset - this.offset);
    }
  }

  #widenFor(count: number): void {
    const narrow = this.array;
    this.#width = WIDTHS.find(({ limit }) => count <= limit)!;
    this.array = new this.#width.Array(narrow.length);
    this.array.set(narrow);
  }
}

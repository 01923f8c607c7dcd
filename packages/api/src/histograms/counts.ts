type CountArray = Uint8Array | Uint16Array | Uint32Array | Float64Array;
export type SpanVisitor = (firstCell: number, counts: ArrayLike<number>) => void;

const WIDTHS = [
  { Array: Uint8Array, limit: 2 ** 8 - 1 },
  { Array: Uint16Array, limit: 2 ** 16 - 1 },
  { Array: Uint32Array, limit: 2 ** 32 - 1 },
  { Array: Float64Array, limit: Infinity },
] as const;

const NONE = new Uint8Array(0);

/**
 * Up to here a list is smaller than the array for a usual range of timings, and quicker to read. It is less than
 * a full batch, so that a busy series makes no list only to drop it.
 */
const LONGEST_LIST = 79;

/** The array grows in steps of this many cells, so that values that creep up do not copy it each time. */
const STEP = 64;

/**
 * How many values each cell has. A few values are a sorted list of their cells. More are the counts of
 * the span of cells that was hit, in the narrowest array that holds them, so they never wrap.
 */
export class Counts {
  #list: number[] | undefined = [];
  #array: CountArray = NONE;
  /** The cell that `array[0]` counts. */
  #offset = 0;
  #width: (typeof WIDTHS)[number] = WIDTHS[0];

  /** Adds one to each of the first `length` cells, which lie from `lowest` to `highest`. */
  addEach(cells: ArrayLike<number>, length: number, lowest: number, highest: number): void {
    const list = this.#list;
    if (list !== undefined && list.length + length <= LONGEST_LIST) {
      for (let i = 0; i < length; i++) insertSorted(list, cells[i]!);
      return;
    }
    this.#cover(lowest, highest);
    const array = this.#array;
    const offset = this.#offset;
    const { limit } = this.#width;
    let i = 0;
    while (i < length && array[cells[i]! - offset]! < limit) array[cells[i++]! - offset]!++;
    // Only after a count has reached the limit.
    while (i < length) this.#increase(cells[i++]!, 1);
  }

  add(cell: number, count: number): void {
    const list = this.#list;
    if (list !== undefined && list.length + count <= LONGEST_LIST) {
      for (let i = 0; i < count; i++) insertSorted(list, cell);
    } else {
      this.#cover(cell, cell);
      this.#increase(cell, count);
    }
  }

  addTo(other: Counts): void {
    const list = this.#list;
    if (list) {
      if (list.length > 0) other.addEach(list, list.length, list[0]!, list.at(-1)!);
      return;
    }
    if (other.#list?.length === 0) other.#copy(this);
    else other.#addSpan(this.#offset, this.#array);
  }

  /** Keeps the memory, for values that are likely to be much the same. */
  clear(): void {
    if (this.#list) this.#list = [];
    else this.#array.fill(0);
  }

  /** Visits the cells that have values, in ascending order. A cell may come several times, with a part each. */
  forEach(visit: (cell: number, count: number) => void, visitSpan?: SpanVisitor): void {
    if (this.#list) return this.#list.forEach((cell) => visit(cell, 1));
    const array = this.#array;
    if (visitSpan) return visitSpan(this.#offset, array);
    for (let i = 0; i < array.length; i++) if (array[i]! > 0) visit(this.#offset + i, array[i]!);
  }

  /** The cell of each rank, in one pass. The ranks ascend from 1, and none exceeds the sum of the counts. */
  cellsAt(ranks: readonly number[]): number[] {
    const list = this.#list;
    if (list) return ranks.map((rank) => list[rank - 1]!);
    const array = this.#array;
    const cells: number[] = [];
    let next = 0;
    let seen = 0;
    for (const rank of ranks) {
      // Eight at a time, for as long as the rank is further off.
      for (let sum; next + 8 <= array.length && seen + (sum = sumOfEight(array, next)) < rank; next += 8) seen += sum;
      while (seen < rank && next < array.length) seen += array[next++]!;
      cells.push(this.#offset + next - 1);
    }
    return cells;
  }

  #copy(source: Counts): void {
    this.#list = undefined;
    this.#array = source.#array.slice();
    this.#offset = source.#offset;
    this.#width = source.#width;
  }

  #addSpan(firstCell: number, counts: CountArray): void {
    this.#cover(firstCell, firstCell + counts.length - 1);
    const array = this.#array;
    const shift = firstCell - this.#offset;
    const { limit } = this.#width;
    let i = 0;
    // Adding zeros too is quicker than a test that the processor cannot predict.
    for (let sum; i < counts.length && (sum = array[i + shift]! + counts[i]!) <= limit; i++) array[i + shift] = sum;
    for (; i < counts.length; i++) this.#increase(firstCell + i, counts[i]!);
  }

  #increase(cell: number, count: number): void {
    const sum = this.#array[cell - this.#offset]! + count;
    if (sum > this.#width.limit) {
      this.#width = WIDTHS.find(({ limit }) => sum <= limit)!;
      this.#resize(this.#offset, this.#offset + this.#array.length);
    }
    this.#array[cell - this.#offset] = sum;
  }

  /** Makes sure of an array that has these cells. */
  #cover(lowest: number, highest: number): void {
    const list = this.#list;
    const end = this.#offset + this.#array.length;
    if (list) {
      this.#list = undefined;
      this.#resize(Math.min(lowest, list[0] ?? lowest), Math.max(highest, list.at(-1) ?? highest) + 1);
      for (const cell of list) this.#increase(cell, 1);
    } else if (lowest < this.#offset || highest >= end) {
      this.#resize(Math.min(lowest, this.#offset), Math.max(highest + 1, end));
    }
  }

  #resize(start: number, end: number): void {
    const offset = start - (start % STEP);
    const array = new this.#width.Array(Math.ceil((end - offset) / STEP) * STEP);
    if (this.#array !== NONE) array.set(this.#array, this.#offset - offset);
    this.#array = array;
    this.#offset = offset;
  }
}

function sumOfEight(counts: CountArray, i: number): number {
  const four = counts[i]! + counts[i + 1]! + counts[i + 2]! + counts[i + 3]!;
  return four + counts[i + 4]! + counts[i + 5]! + counts[i + 6]! + counts[i + 7]!;
}

function insertSorted(list: number[], cell: number): void {
  let i = list.push(cell) - 1;
  for (; i > 0 && list[i - 1]! > cell; i--) list[i] = list[i - 1]!;
  list[i] = cell;
}

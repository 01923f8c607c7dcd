/** A first-in, first-out list that knows its count and its bytes, and takes from its front in amortised constant time. */
export class Backlog<T> {
  readonly #bytesOf: (item: T) => number;
  readonly #countOf: (item: T) => number;
  #items: (T | undefined)[] = [];
  #head = 0;
  #bytes = 0;
  #count = 0;

  constructor(bytesOf: (item: T) => number, countOf: (item: T) => number) {
    this.#bytesOf = bytesOf;
    this.#countOf = countOf;
  }

  get count(): number {
    return this.#count;
  }

  get bytes(): number {
    return this.#bytes;
  }

  countOf(items: readonly T[]): number {
    return items.reduce((sum, item) => sum + this.#countOf(item), 0);
  }

  push(item: T): void {
    this.#count += this.#countOf(item);
    this.#bytes += this.#bytesOf(item);
    this.#items.push(item);
  }

  /** The oldest items, as many as fit both bounds, but at least one. */
  take(count: number, bytes = Infinity): T[] {
    const taken: T[] = [];
    while (this.#head < this.#items.length) {
      const item = this.#items[this.#head] as T;
      const size = this.#bytesOf(item);
      bytes -= size;
      count -= this.#countOf(item);
      if ((bytes < 0 || count < 0) && taken.length > 0) break;
      taken.push(item);
      this.#bytes -= size;
      this.#items[this.#head++] = undefined;
    }
    this.#count -= this.countOf(taken);
    if (this.#head > this.#items.length / 2) {
      this.#items = this.#items.slice(this.#head);
      this.#head = 0;
    }
    return taken;
  }

  clear(): void {
    this.#items = [];
    this.#head = this.#bytes = this.#count = 0;
  }

  /** Undoes `take`. */
  putBack(items: readonly T[]): void {
    if (this.#head < items.length) {
      this.#items = new Array<T | undefined>(items.length - this.#head).concat(this.#items);
      this.#head = items.length;
    }
    this.#head -= items.length;
    this.#count += this.countOf(items);
    items.forEach((item, index) => {
      this.#items[this.#head + index] = item;
      this.#bytes += this.#bytesOf(item);
    });
  }
}

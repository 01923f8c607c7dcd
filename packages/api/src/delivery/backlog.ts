/** A first-in, first-out list that knows its size in bytes, and takes from its front in amortised constant time. */
export class Backlog<T> {
  readonly #bytesOf: (item: T) => number;
  #items: (T | undefined)[] = [];
  #head = 0;
  #bytes = 0;

  constructor(bytesOf: (item: T) => number) {
    this.#bytesOf = bytesOf;
  }

  get length(): number {
    return this.#items.length - this.#head;
  }

  get bytes(): number {
    return this.#bytes;
  }

  push(item: T): void {
    this.#bytes += this.#bytesOf(item);
    this.#items.push(item);
  }

  /** The oldest items, as many as fit both bounds, but at least one. */
  take(count: number, bytes = Infinity): T[] {
    const taken: T[] = [];
    while (taken.length < count && this.length > 0) {
      const item = this.#items[this.#head] as T;
      const size = this.#bytesOf(item);
      bytes -= size;
      if (bytes < 0 && taken.length > 0) break;
      taken.push(item);
      this.#bytes -= size;
      this.#items[this.#head++] = undefined;
    }
    if (this.#head > this.length) {
      this.#items = this.#items.slice(this.#head);
      this.#head = 0;
    }
    return taken;
  }

  clear(): void {
    this.#items = [];
    this.#head = this.#bytes = 0;
  }

  /** Undoes `take`. */
  putBack(items: readonly T[]): void {
    if (this.#head < items.length) {
      this.#items = new Array<T | undefined>(items.length - this.#head).concat(this.#items);
      this.#head = items.length;
    }
    this.#head -= items.length;
    items.forEach((item, index) => {
      this.#items[this.#head + index] = item;
      this.#bytes += this.#bytesOf(item);
    });
  }
}

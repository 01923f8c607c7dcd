/** The latest items of a stream, numbered from 0, so that a reader can resume and tell how many it missed. */
export class NotificationBuffer<T> {
  readonly #items: T[] = [];
  readonly #capacity: number;
  #next = 0;

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  /** The number of the oldest item still held. A reader that stands before it has lost the difference. */
  get earliest(): number {
    return Math.max(0, this.#next - this.#capacity);
  }

  /** The number that the next item will get. */
  get next(): number {
    return this.#next;
  }

  push(item: T): void {
    this.#items[this.#next++ % this.#capacity] = item;
  }

  /** The items still held from that number on, each with its number. */
  *from(sequence: number): Generator<[number, T]> {
    for (let at = Math.max(sequence, this.earliest); at < this.#next; at++) {
      yield [at, this.#items[at % this.#capacity] as T];
    }
  }
}

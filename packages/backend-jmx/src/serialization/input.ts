import { decode } from './modified-utf8.js';

const EMPTY = Buffer.alloc(0);

/** A parser that yields whenever it needs more bytes than have arrived, and goes on where it stopped. */
export type Parser<T> = Generator<void, T, void>;

/** The bytes that have arrived and are not yet parsed. Callers check `available` before they read. */
export class Input {
  #buffer: Buffer = EMPTY;
  #start = 0;
  #end = 0;

  get available(): number {
    return this.#end - this.#start;
  }

  /** Takes amortised time in proportion to the chunk, however small the chunks are. */
  append(chunk: Buffer): void {
    const { available } = this;
    if (available === 0) {
      // Adopted as it is. Being full, it is never written to.
      this.#buffer = chunk;
      this.#start = 0;
      this.#end = chunk.length;
      return;
    }
    if (this.#end + chunk.length > this.#buffer.length) {
      const grown = Buffer.allocUnsafe(2 * available + chunk.length);
      this.#buffer.copy(grown, 0, this.#start, this.#end);
      this.#buffer = grown;
      this.#start = 0;
      this.#end = available;
    }
    this.#end += chunk.copy(this.#buffer, this.#end);
  }

  *wait(count: number): Parser<void> {
    while (this.available < count) yield;
  }

  peek(): number {
    return this.#buffer[this.#start]!;
  }

  u8(): number {
    return this.#buffer[this.#start++]!;
  }

  u16(): number {
    return this.#buffer.readUInt16BE(this.#advance(2));
  }

  u32(): number {
    return this.#buffer.readUInt32BE(this.#advance(4));
  }

  /** A view, which stays valid. */
  bytes(count: number): Buffer {
    return this.#buffer.subarray(this.#advance(count), this.#start);
  }

  utf(byteLength: number): string {
    return decode(this.#buffer, this.#advance(byteLength), this.#start);
  }

  #advance(count: number): number {
    this.#start += count;
    return this.#start - count;
  }
}

import { StreamError, type JavaPrimitive } from './model.js';
import { encodedLength, encodeInto } from './modified-utf8.js';

/** Bytes in Java's order, in a buffer that grows up to a limit. */
export class Output {
  #buffer = Buffer.allocUnsafe(256);
  #length = 0;
  readonly #maxBytes: number;

  constructor(maxBytes = Infinity) {
    this.#maxBytes = maxBytes;
  }

  u8(value: number): this {
    const at = this.#reserve(1);
    this.#buffer[at] = value;
    return this;
  }

  u16(value: number): this {
    const at = this.#reserve(2);
    this.#buffer.writeUInt16BE(value, at);
    return this;
  }

  /** Takes a signed or an unsigned number. */
  i32(value: number): this {
    const at = this.#reserve(4);
    this.#buffer.writeInt32BE(value | 0, at);
    return this;
  }

  i64(value: bigint | number): this {
    const at = this.#reserve(8);
    this.#buffer.writeBigInt64BE(BigInt.asIntN(64, BigInt(value)), at);
    return this;
  }

  bytes(bytes: Uint8Array): this {
    const at = this.#reserve(bytes.length);
    this.#buffer.set(bytes, at);
    return this;
  }

  /** A string after its 16-bit length. */
  utf(text: string): this {
    const length = encodedLength(text);
    return this.u16(length).text(text, length);
  }

  /** A string alone, given its `encodedLength`. */
  text(text: string, length: number): this {
    const at = this.#reserve(length);
    encodeInto(this.#buffer, at, text, length);
    return this;
  }

  primitive(code: string, value: JavaPrimitive): this {
    if (code === 'J') return this.i64(value as bigint | number);
    const number = Number(value);
    if (code === 'I') return this.i32(number);
    if (code === 'Z' || code === 'B') return this.u8(number);
    if (code === 'C' || code === 'S') return this.u16(number & 0xffff);
    const at = this.#reserve(code === 'F' ? 4 : 8);
    if (code === 'F') this.#buffer.writeFloatBE(number, at);
    else this.#buffer.writeDoubleBE(number, at);
    return this;
  }

  toBuffer(): Buffer {
    return this.#buffer.subarray(0, this.#length);
  }

  /** May replace the buffer, so call it before reading that field. */
  #reserve(count: number): number {
    const at = this.#length;
    this.#length += count;
    if (this.#length > this.#maxBytes) throw new StreamError(`The answer is over ${this.#maxBytes} bytes`);
    if (this.#length > this.#buffer.length) {
      const grown = Buffer.allocUnsafe(Math.max(this.#length, 2 * this.#buffer.length));
      this.#buffer.copy(grown, 0, 0, at);
      this.#buffer = grown;
    }
    return at;
  }
}

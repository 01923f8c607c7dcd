const VARINT = 0;
const FIXED_64 = 1;
const DELIMITED = 2;

/** A tag and any number fit in this. */
const FIELD_BYTES = 16;
const TWO_32 = 2 ** 32;

/**
 * Writes Protocol Buffers into one buffer, which grows. Fields are numbered from 1 to 15, and whole numbers go up to 2^53.
 * The libraries take ten times as long for a round of metrics, as they cannot reuse what was encoded before.
 */
export class ProtobufWriter {
  /** A loop that cannot afford a call for each byte may `reserve`, write to these two, and move `length` on. */
  bytes: Buffer;
  view: DataView;
  length = 0;

  constructor(capacity = 256) {
    this.bytes = Buffer.allocUnsafeSlow(capacity);
    this.view = new DataView(this.bytes.buffer, 0, capacity);
  }

  reserve(room: number): void {
    if (this.length + room > this.bytes.length) this.#grow(room);
  }

  /** For `uint32`, `uint64`, `bool` and enums. */
  uint(field: number, value: number): void {
    this.#tag(field, VARINT);
    this.#varint(value);
  }

  /** For `sint32` and `sint64`, up to 2^51 either way. */
  sint(field: number, value: number): void {
    this.uint(field, zigzag(value));
  }

  /** For `int64`, which spells a negative number in ten bytes. */
  int(field: number, value: number): void {
    if (value >= 0) return this.uint(field, value);
    this.#tag(field, VARINT);
    let rest = BigInt.asUintN(64, BigInt(value));
    for (; rest > 127n; rest >>= 7n) this.bytes[this.length++] = Number(rest & 127n) | 128;
    this.bytes[this.length++] = Number(rest);
  }

  double(field: number, value: number): void {
    this.#tag(field, FIXED_64);
    this.view.setFloat64(this.length, value, true);
    this.length += 8;
  }

  /** Writes the product of the two exactly, even where a double cannot hold it, as with a time in nanoseconds. */
  fixed64(field: number, value: number, factor = 1): void {
    this.#tag(field, FIXED_64);
    this.#fixed64(value, factor);
  }

  /** Half a surrogate pair becomes U+FFFD, since readers refuse a string that is not UTF-8. */
  string(field: number, text: string): void {
    const start = this.begin(field);
    this.reserve(3 * text.length);
    this.length += this.bytes.write(text, this.length);
    this.end(start);
  }

  /** Opens a message or a packed list. What it returns is for `end`. */
  begin(field: number): number {
    this.#tag(field, DELIMITED);
    return ++this.length;
  }

  end(start: number): void {
    const size = this.length - start;
    if (size < 128) this.bytes[start - 1] = size;
    else this.#endLong(start, size);
  }

  /** With no tag, as the length before a delimited message is. */
  bareUint(value: number): void {
    this.reserve(FIELD_BYTES);
    this.#varint(value);
  }

  /** A packed list of the first `count` values or, for `sint64`, of how much each differs from the one before. */
  uints(field: number, values: Float64Array, count: number, asDifferences = false): void {
    const start = this.begin(field);
    this.reserve(8 * count);
    const { bytes } = this;
    let at = this.length;
    for (let i = 0, before = 0; i < count; before = values[i++]!) {
      const value = asDifferences ? zigzag(values[i]! - before) : values[i]!;
      if (value < 128) bytes[at++] = value;
      else at = putVarint(bytes, at, value);
    }
    this.length = at;
    this.end(start);
  }

  /** An item of a packed list. */
  bareDouble(value: number): void {
    this.reserve(8);
    this.view.setFloat64(this.length, value, true);
    this.length += 8;
  }

  bareFixed64(value: number): void {
    this.reserve(8);
    this.#fixed64(value, 1);
  }

  /** Adds fields that are encoded already. */
  append(encoded: Uint8Array): void {
    this.reserve(encoded.length);
    this.bytes.set(encoded, this.length);
    this.length += encoded.length;
  }

  /** Adds what `takeText` gave. */
  appendText(encoded: string): void {
    this.reserve(encoded.length);
    this.length += this.bytes.write(encoded, this.length, 'latin1');
  }

  /** A copy of what was written. The writer then starts again. */
  take(): Buffer {
    const copy = Buffer.allocUnsafe(this.length);
    this.bytes.copy(copy, 0, 0, this.length);
    this.length = 0;
    return copy;
  }

  /** Like `take`, with a character for each byte. That is smaller than a buffer, and can be the key of a map. */
  takeText(): string {
    const text = this.bytes.toString('latin1', 0, this.length);
    this.length = 0;
    return text;
  }

  #tag(field: number, wireType: number): void {
    this.reserve(FIELD_BYTES);
    this.bytes[this.length++] = (field << 3) | wireType;
  }

  #varint(value: number): void {
    this.length = putVarint(this.bytes, this.length, value);
  }

  /** The low half is exact in integers. The rounding of the double is far too small to reach the high half. */
  #fixed64(value: number, factor: number): void {
    const low = Math.imul(value, factor) >>> 0;
    this.view.setUint32(this.length, low, true);
    this.view.setUint32(this.length + 4, (value * factor - low) / TWO_32 + 0.5, true);
    this.length += 8;
  }

  /** `begin` left one byte for the size, so the content moves up. */
  #endLong(start: number, size: number): void {
    const shift = Math.floor((31 - Math.clz32(size)) / 7);
    this.reserve(shift);
    this.bytes.copyWithin(start + shift, start, this.length);
    this.length = start - 1;
    this.#varint(size);
    this.length += size;
  }

  #grow(room: number): void {
    const larger = Buffer.allocUnsafeSlow(2 * this.length + room);
    this.bytes.copy(larger, 0, 0, this.length);
    this.bytes = larger;
    this.view = new DataView(larger.buffer, 0, larger.length);
  }
}

/** Returns where it ends. */
function putVarint(bytes: Buffer, at: number, value: number): number {
  // `&` keeps the low 32 bits of a larger number exactly.
  for (; value > 127; value = Math.floor(value / 128)) bytes[at++] = (value & 127) | 128;
  bytes[at] = value;
  return at + 1;
}

/** With no branch, as the signs of differences cannot be predicted. */
function zigzag(value: number): number {
  return Math.abs(2 * value + 0.5) - 0.5;
}

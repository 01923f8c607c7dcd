export interface Field {
  readonly number: number;
  /** A varint's number, or the bytes of any other field. */
  readonly value: number | Buffer;
  /** Where the next field starts. */
  readonly end: number;
}

/** By wire type. */
const FIXED_SIZES: Readonly<Record<number, number>> = { 1: 8, 5: 4 };

/** The fields of a message, up to where it ends or stops making sense. Never throws. */
export function* fieldsOf(bytes: Buffer): Generator<Field, void> {
  let at = 0;
  const varint = (): number => {
    for (let value = 0, weight = 1; at < bytes.length && weight < 2 ** 64; weight *= 128) {
      const byte = bytes[at++]!;
      value += (byte & 127) * weight;
      if (byte < 128) return value;
    }
    return NaN;
  };
  while (at < bytes.length) {
    const tag = varint();
    const [number, wireType] = [Math.floor(tag / 8), tag % 8];
    const value = wireType === 0 ? varint() : 0;
    const size = wireType === 0 ? 0 : wireType === 2 ? varint() : (FIXED_SIZES[wireType] ?? NaN);
    if (!(number > 0 && value >= 0 && at + size <= bytes.length)) return;
    at += size;
    yield { number, value: wireType === 0 ? value : bytes.subarray(at - size, at), end: at };
  }
}

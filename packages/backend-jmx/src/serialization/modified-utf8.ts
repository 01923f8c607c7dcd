import { StreamError } from './model.js';

// Java's variant of UTF-8: NUL takes two bytes, and each half of a surrogate pair takes three.

// eslint-disable-next-line no-control-regex
const NOT_ONE_BYTE = /[^\x01-\x7f]/;

export function encodedLength(text: string): number {
  if (!NOT_ONE_BYTE.test(text)) return text.length;
  let length = 0;
  for (let i = 0; i < text.length; i++) {
    const unit = text.charCodeAt(i);
    length += unit > 0x7ff ? 3 : unit > 0x7f || unit === 0 ? 2 : 1;
  }
  return length;
}

/** `length` is the text's `encodedLength`. */
export function encodeInto(target: Buffer, offset: number, text: string, length: number): void {
  if (length === text.length) return void target.write(text, offset, 'latin1');
  for (let i = 0; i < text.length; i++) {
    const unit = text.charCodeAt(i);
    if (unit > 0 && unit < 0x80) {
      target[offset++] = unit;
      continue;
    }
    if (unit > 0x7ff) {
      target[offset++] = 0xe0 | (unit >> 12);
      target[offset++] = 0x80 | ((unit >> 6) & 0x3f);
    } else {
      target[offset++] = 0xc0 | (unit >> 6);
    }
    target[offset++] = 0x80 | (unit & 0x3f);
  }
}

export function decode(source: Buffer, start: number, end: number): string {
  let at = start;
  while (at < end && source[at]! < 0x80) at++;
  if (at === end) return source.toString('latin1', start, end);

  const continuation = (): number => {
    if (at === end || (source[at]! & 0xc0) !== 0x80) throw new StreamError('A string is not modified UTF-8');
    return source[at++]! & 0x3f;
  };
  const units = Buffer.allocUnsafe((end - start) * 2);
  let length = 0;
  for (at = start; at < end;) {
    let unit = source[at++]!;
    if (unit >> 4 === 0b1110) unit = ((unit & 0x0f) << 12) | (continuation() << 6) | continuation();
    else if (unit >> 5 === 0b110) unit = ((unit & 0x1f) << 6) | continuation();
    else if (unit >= 0x80) throw new StreamError('A string is not modified UTF-8');
    length = units.writeUInt16LE(unit, length);
  }
  return units.toString('utf16le', 0, length);
}

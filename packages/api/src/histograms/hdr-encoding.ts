import type * as Hdr from 'hdr-histogram-js';
import { builtin } from '../common/builtins.js';
import { Counts } from './counts.js';
import type { Distribution } from './distribution.js';
import { CELL_COUNT, highestUnitsAt, indexOfValue, lowestUnitsAt, SIGNIFICANT_DIGITS } from './layout.js';
import loadHdr from '../load-hdr.cjs';

/** Well above the encoding of a histogram in which every cell is as full as can be. */
const LONGEST_ENCODING = 200_000;
const COMPRESSED_COOKIE = 0x1c849314;
const HEADER_BYTES = 40;

let library: typeof Hdr | undefined;
const hdr = (): typeof Hdr => (library ??= loadHdr() as typeof Hdr);

/** HdrHistogram's standard compressed encoding, in base64. */
export function encodeCounts({ cells: counts, max }: Distribution): string {
  const histogram = new (hdr().Float64Histogram)(
    1,
    Math.max(highestUnitsAt(indexOfValue(max) + 1), 2),
    SIGNIFICANT_DIGITS,
  );
  // A merged state may have cells above the maximum that it claims.
  histogram.autoResize = true;
  counts.forEach((cell, count) => {
    // The middle of the cell, since the library finds cells by a logarithm that is inexact at their edges.
    histogram.recordValueWithCount(Math.floor((lowestUnitsAt(cell) + highestUnitsAt(cell)) / 2), count);
  });
  // The library encodes its whole buffer, spare room included.
  const bytes = Buffer.from(hdr().encodeIntoCompressedBase64(histogram), 'base64');
  return bytes.toString('base64', 0, 8 + bytes.readUInt32BE(4));
}

export function decodeCounts(encoded: string): Counts {
  if (encoded.length > LONGEST_ENCODING) throw new Error(`it is longer than ${LONGEST_ENCODING} characters`);
  checkHeader(Buffer.from(encoded, 'base64'));
  const histogram = hdr().decodeFromCompressedBase64(encoded, 64) as Hdr.Float64Histogram;
  const all = (histogram._counts as Float64Array).subarray(0, CELL_COUNT);
  const counts = new Counts();
  for (let cell = 0; cell < all.length; cell++) if (all[cell]! > 0) counts.add(cell, all[cell]!);
  return counts;
}

/** The library would inflate, loop and allocate as far as the data tells it to. */
function checkHeader(bytes: Buffer): void {
  if (bytes.length < 8 || bytes.readUInt32BE(0) !== COMPRESSED_COOKIE) throw new Error('it has another format');
  const plain = builtin('node:zlib').inflateSync(bytes.subarray(8), { maxOutputLength: LONGEST_ENCODING });
  if (plain.length < HEADER_BYTES || plain.readUInt32BE(4) > plain.length - HEADER_BYTES)
    throw new Error('it is cut short');
  if (plain.readUInt32BE(12) !== SIGNIFICANT_DIGITS || plain.readBigUInt64BE(16) !== 1n) {
    throw new Error('it has another precision');
  }
}

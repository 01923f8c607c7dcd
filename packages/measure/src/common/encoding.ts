import { badFile } from './errors.js';

/** The encoding that a file's first four bytes prove: by a byte-order mark, or by the zeros beside an ASCII letter. */
export function markedEncoding(head: Uint8Array, source: string): string | undefined {
  const [a, b, c, d] = head;
  if ((a === 0 && b === 0) || (c === 0 && d === 0)) {
    throw badFile(source, undefined, 'this is UTF-32, or no text at all. Save it as UTF-8');
  }
  if (a === 0xef && b === 0xbb && c === 0xbf) return 'utf-8';
  if ((a === 0xff && b === 0xfe) || b === 0) return 'utf-16le';
  if ((a === 0xfe && b === 0xff) || a === 0) return 'utf-16be';
  return undefined;
}

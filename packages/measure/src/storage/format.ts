import type { PointState } from '../points/point.js';
import type { Snapshot } from '../points/snapshots.js';

export const FORMAT_VERSION = 1;

export interface SavedFile {
  readonly applicationName: string;
  /** Epoch milliseconds. */
  readonly time: number;
  readonly points: readonly PointState[];
  readonly snapshots: readonly Snapshot[];
}

/** What XML cannot hold, even as a reference, and the mark that a decoder leaves for a bad byte. */
// eslint-disable-next-line no-control-regex
const NOT_IN_XML = /[\\\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\p{Surrogate}\ufffd-\uffff]/gu;
const NOT_PLAIN = /[&<>"]|[^ -~]/gu;
const ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

const hex = (character: string): string => character.codePointAt(0)!.toString(16).toUpperCase();

/** An attribute's value in printable ASCII, which no editor's choice of encoding or line ending can change. */
export function escapeText(text: string): string {
  return text
    .replace(NOT_IN_XML, (character) => (character === '\\' ? '\\\\' : `\\u${hex(character).padStart(4, '0')}`))
    .replace(NOT_PLAIN, (character) => ENTITIES[character] ?? `&#x${hex(character)};`);
}

/** Undoes the backslashes. The XML parser has undone the rest. */
export function unescapeText(text: string): string {
  return text.replace(/\\(?:\\|u([\da-fA-F]{4}))/g, (_, code?: string) =>
    code ? String.fromCharCode(parseInt(code, 16)) : '\\',
  );
}

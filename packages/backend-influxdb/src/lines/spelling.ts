import { TextEncoder } from 'node:util';

/** InfluxDB holds 64 KB in a string field. */
export const LONGEST_STRING_BYTES = 64_000;

const PLAIN = /^[\w./:-]*$/;
const LONE_SURROGATE = /\p{Surrogate}/gu;
// Line protocol has no escape for a backslash in a name, so one is safe only where it cannot be read as an escape.
const UNSPEAKABLE = /\p{Control}|\\(?=[\\,= "]|$)/gu;

/** Percent-encodes what no escape can carry. What is left still needs the escapes of its place in the line. */
function speakable(text: string): string {
  return text.replace(LONE_SURROGATE, '\ufffd').replace(UNSPEAKABLE, encodeURIComponent);
}

export function spellMeasurement(path: string): string {
  // A line that starts with # is a comment.
  return PLAIN.test(path) ? path : speakable(path).replace(/^#/, '%23').replace(/[, ]/g, '\\$&');
}

/** A tag's key or value. */
export function spellTag(text: string): string {
  return PLAIN.test(text) ? text : speakable(text).replace(/[,= ]/g, '\\$&');
}

export function spellFieldKey(key: string): string {
  return PLAIN.test(key) ? key : speakable(key).replace(/[,= "]/g, '\\$&');
}

/** For a finite number. A template would pass it through V8's cache, which is slower and fills the old generation. */
export function spellNumber(number: number): string {
  return JSON.stringify(number);
}

/** InfluxDB 1.x would keep a line break, but VictoriaMetrics would take what follows it for a line of its own. */
export function spellString(text: string): string {
  const oneLine = text.slice(0, LONGEST_STRING_BYTES + 1).replace(/[\n\r]/g, (end) => (end === '\n' ? '\\n' : '\\r'));
  return `"${shorten(oneLine).replace(/["\\]/g, '\\$&')}"`;
}

function shorten(text: string): string {
  if (text.length * 3 <= LONGEST_STRING_BYTES || Buffer.byteLength(text) <= LONGEST_STRING_BYTES) return text;
  const { read } = new TextEncoder().encodeInto(text, new Uint8Array(LONGEST_STRING_BYTES - Buffer.byteLength('…')));
  return `${text.slice(0, read)}…`;
}

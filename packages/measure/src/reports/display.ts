import type { RecordedException } from '../points/types.js';
import type { ColumnKind } from './columns.js';
import type { Report, ReportRow } from './types.js';

const DECIMALS = { count: 0, added: 0, time: 3, addedTime: 3, change: 1 };
const NAMED: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** A figure for people, the same in every locale. */
export function displayNumber(value: number | undefined, kind: ColumnKind): string {
  if (value === undefined) return '-';
  if (kind === 'date') return displayTime(value);
  if (kind === 'priority') return String(value);
  const digits = Math.abs(value).toFixed(DECIMALS[kind]);
  const grouped =
    Math.abs(value) < 999 ? digits : digits.replace(/^\d+/, (whole) => whole.replace(/\B(?=(?:\d{3})+$)/g, ','));
  if (kind === 'count' || kind === 'time') return grouped;
  const sign = Number(digits) === 0 ? '' : value < 0 ? '-' : '+';
  return `${sign}${grouped}${kind === 'change' ? '%' : ''}`;
}

/** Spells out what would steer a terminal, break a line or reverse the text around it. */
export function displayText(text: string): string {
  return text.replace(
    /[\p{Control}\p{Surrogate}\p{Bidi_Control}\u2028\u2029]/gu,
    (character) => NAMED[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function displayTime(time: number): string {
  return new Date(time).toISOString().replace(/T(.*)\..*/, ' $1 UTC');
}

/** A failure that was given as text reads as that text. */
export function displayException({ name, message }: RecordedException): string {
  if (name === 'string') return displayText(message);
  return displayText(message === '' ? name : `${name}: ${message}`);
}

/** Each key with its value, such as `team: shop`. A value that is no text is shown as JSON. */
export function displayUserData({ userData }: ReportRow): string[] {
  return Object.entries(userData).map(([key, value]) =>
    displayText(`${key}: ${typeof value === 'string' ? value : JSON.stringify(value)}`),
  );
}

/** What a report shows, in a line. */
export function describeReport({ rows, time, snapshot, compare }: Report): string {
  const count = `${displayNumber(rows.length, 'count')} ${rows.length === 1 ? 'point' : 'points'}`;
  const shown = snapshot === undefined ? '' : ` in the snapshot "${snapshot}"`;
  const compared = compare === undefined ? '' : `, compared with the snapshot "${compare}"`;
  return displayText(`${count}${shown} at ${displayTime(time)}${compared}. Times are in milliseconds.`);
}

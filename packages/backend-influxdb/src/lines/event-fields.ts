import { type EventKind, flatten, type Snapshot, type VibeEvent } from '@vibe/api';
import { dataOf, type PlainData, toPlainData } from '#internal/events';
import { LONGEST_STRING_BYTES } from './spelling.js';

/** Each is a column of the measurement for ever, and a long array must not make thousands. */
const MOST_NUMBERS = 100;

export function eventFields(event: VibeEvent<unknown>, kind: EventKind): Snapshot {
  const { data, json } = fit(dataOf(event, kind));
  const fields: Record<string, string | number> = { message: event.message, data: json };
  const numbers = flatten(data).filter((leaf): leaf is [string, number] => typeof leaf[1] === 'number');
  for (const [key, number] of numbers.slice(0, MOST_NUMBERS)) fields[`data_${key || 'value'}`] ??= number;
  return fields;
}

/** The data is cut, not its JSON, which would no longer parse. */
function fit(original: unknown): { data: PlainData; json: string } {
  for (let room = LONGEST_STRING_BYTES - 1000; ; room >>= 1) {
    const data = toPlainData(original, room);
    const json = JSON.stringify(data);
    if (Buffer.byteLength(json) <= LONGEST_STRING_BYTES) return { data, json };
  }
}

import type { Target } from '@vibe/api';
import { ProtobufWriter } from '#internal/protobuf';
import type { Attributes } from '../settings/settings.js';

/** Tags are text, but the semantic conventions want these as integers. */
const INTEGERS = ['http.response.status_code', 'server.port'];

const KEY_VALUE = { key: 1, value: 2 };
const ANY_VALUE = { string: 1, bool: 2, int: 3, double: 4 };

const scratch = new ProtobufWriter();

export function writeValue(out: ProtobufWriter, field: number, value: Attributes[string]): void {
  const start = out.begin(field);
  if (typeof value === 'string') out.string(ANY_VALUE.string, value);
  else if (typeof value === 'boolean') out.uint(ANY_VALUE.bool, Number(value));
  else if (Number.isSafeInteger(value)) out.int(ANY_VALUE.int, value);
  else out.double(ANY_VALUE.double, value);
  out.end(start);
}

/** An empty one is left out. */
export function writeAttribute(out: ProtobufWriter, field: number, name: string, value: Attributes[string]): void {
  if (name === '' || value === '') return;
  const start = out.begin(field);
  out.string(KEY_VALUE.key, name);
  writeValue(out, KEY_VALUE.value, value);
  out.end(start);
}

/** For `appendText`. Two results are equal exactly when a receiver takes them for the same attributes. */
export function encodeTags(field: number, tags: Target['tags']): string {
  for (const name of Object.keys(tags).sort()) {
    const text = tags[name]!;
    writeAttribute(scratch, field, name, INTEGERS.includes(name) && /^[1-9]\d{0,8}$/.test(text) ? Number(text) : text);
  }
  return scratch.takeText();
}

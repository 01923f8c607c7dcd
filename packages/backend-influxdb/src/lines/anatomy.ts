// Reads back lines that this package has spelled. In those, a backslash always goes with the character after it.
import { FIELD_PREFIX } from './field-names.js';

const KEY = /^(?:[^\\ ]|\\.)*/s;
const TAG = /\\.|(,(?:[^\\=]|\\.)*=)(?:[^\\,]|\\.)*/gs;
const FIELD = /([ ,])((?:[^\\=]|\\.)*=)("(?:[^\\"]|\\.)*"|[^,]*)/gs;

export interface Anatomy {
  readonly line: string;
  /** The measurement, the names of the tags, and the names and types of the fields: all that a schema can refuse. */
  readonly shape: string;
  /** The line without its time and numbers, which is what a series sends again in each round. */
  readonly identity: string;
}

export function dissect(line: string): Anatomy {
  const { key, fields } = partsOf(line);
  let [shape, identity] = [key.replace(TAG, (escape, name?: string) => name ?? escape), key];
  for (const [, , name, value = ''] of fields.matchAll(FIELD)) {
    const type = value.startsWith('"') ? 'text' : /^[tf]/.test(value) ? 'flag' : 'number';
    shape += ` ${name}${type}`;
    identity += ` ${name}${type === 'text' ? value : type}`;
  }
  return { line, shape, identity };
}

/** The line as it would have been spelled for a server that refuses a field with the name of a tag. */
export function avoidTagNames(line: string): string {
  const { key, fields, time } = partsOf(line);
  const respelled = fields.replace(FIELD, (_, separator: string, name: string, value: string) => {
    while (key.includes(`,${name}`)) name = FIELD_PREFIX + name;
    return separator + name + value;
  });
  return key + respelled + time;
}

function partsOf(line: string): { key: string; fields: string; time: string } {
  const [key] = KEY.exec(line)!;
  const end = line.lastIndexOf(' ');
  return { key, fields: line.slice(key.length, end), time: line.slice(end) };
}

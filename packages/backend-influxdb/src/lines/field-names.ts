import { RESERVED_KEYS } from './series-key.js';
import { spellFieldKey } from './spelling.js';

const MOST_NAMES = 10_000;

/** InfluxDB 3 has one set of columns for tags and fields, so a field with a tag's name gets this before it. */
export const FIELD_PREFIX = 'field_';

interface Field {
  /** The name as the first field of a line, and as a later one. */
  readonly first: string;
  readonly later: string;
  line: number;
}

/** Spells each key once, and notices when two keys of a line come to the same field. */
export class FieldNames {
  readonly #byKey = new Map<string, Field>();
  readonly #byName = new Map<string, Field>();
  #line = 0;
  #avoided: string | undefined;

  /** With a series' key, no field of the line gets the name of one of its tags. */
  startLine(avoided: string | undefined): void {
    this.#avoided = avoided;
    this.#line++;
    if (this.#byKey.size < MOST_NAMES) return;
    this.#byKey.clear();
    this.#byName.clear();
  }

  /** All that goes before the key's value, or nothing if this line has that field already. */
  claim(key: string, isFirst: boolean): string | undefined {
    let field = this.#byKey.get(key) ?? this.#add(key);
    while (this.#avoided?.includes(field.later)) field = this.#named(FIELD_PREFIX + field.later.slice(1, -1));
    if (field.line === this.#line) return undefined;
    field.line = this.#line;
    return isFirst ? field.first : field.later;
  }

  #add(key: string): Field {
    const name = key === '' ? 'value' : RESERVED_KEYS.has(key) ? `user_${key}` : spellFieldKey(key);
    const field = this.#named(name);
    this.#byKey.set(key, field);
    return field;
  }

  #named(name: string): Field {
    const field = this.#byName.get(name) ?? { first: ` ${name}=`, later: `,${name}=`, line: 0 };
    this.#byName.set(name, field);
    return field;
  }
}

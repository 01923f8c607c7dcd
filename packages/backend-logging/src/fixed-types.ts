import { flatten } from '@vibe/api';
import type { Fields } from './entry.js';
import { stringify } from './stringify.js';

/** An object to a logger's redaction, which runs first, and one text in the record that is written. */
class JsonObject {
  toJSON(): string {
    return stringify({ ...this });
  }
}

class JsonArray {
  toJSON(): string {
    return stringify(Object.values(this));
  }
}

/** The same record in fields that each keep one type, whatever is exported. */
export function withFixedTypes({ tags, value, data, err, ...others }: Fields): Fields {
  const leaves = value === undefined ? [] : flatten(value);
  const numbers = leaves.filter(([, leaf]) => typeof leaf !== 'string' && Number.isFinite(Number(leaf)));
  return {
    ...others,
    // In the Elastic Common Schema, `tags` is a list.
    labels: mapEntries(Object.entries(tags as object), String),
    numbers: numbers.length > 0 ? mapEntries(numbers, Number) : undefined,
    value: numbers.length < leaves.length ? asText(value) : undefined,
    data: asText(data),
    err: err && mapEntries(Object.entries(err), asText),
  };
}

/** Elasticsearch reads a dot as a level, so `a.b` would clash with `a`. */
function mapEntries(entries: [string, unknown][], convert: (value: unknown) => unknown): Record<string, unknown> {
  return Object.fromEntries(entries.map(([key, value]) => [key.replaceAll('.', '_') || 'value', convert(value)]));
}

function asText(given: unknown): unknown {
  const value = (given as { toJSON?: () => unknown } | undefined)?.toJSON?.() ?? given;
  if (value === undefined || value === null || typeof value === 'function') return undefined;
  if (typeof value !== 'object') return `${value as string}`;
  if (Array.isArray(value)) return Object.assign(new JsonArray(), value);
  const { message } = value as { message?: unknown };
  // Pino takes an error's property for another error, and writes it as an object, if its `message` is a plain string.
  return Object.assign(new JsonObject(), value, typeof message === 'string' && { message: Object(message) as object });
}

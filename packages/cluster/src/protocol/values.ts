// Values and events' data as JSON. What JSON lacks becomes an array that starts with its type, and so does an array.
import { types } from 'node:util';

export type Encoded = string | number | boolean | null | readonly Encoded[] | { readonly [key: string]: Encoded };

const DEEPEST = 32;

/** Makes a copy of at most `mostParts` parts, and throws past that. An instance loses its class, but for an error. */
export function encode(value: unknown, mostParts = Infinity): Encoded {
  const parents: object[] = [];
  let room = mostParts;

  function copy(item: unknown): Encoded {
    if (--room < 0) throw new RangeError(`it has more than ${mostParts} parts`);
    if (item === null || typeof item === 'string' || typeof item === 'boolean') return item;
    if (typeof item === 'number') return Number.isFinite(item) ? item : ['number', `${item}`];
    if (typeof item === 'bigint') return ['bigint', `${item}`];
    if (typeof item !== 'object') return ['undefined'];
    if (parents.includes(item)) return '[Circular]';
    if (parents.length === DEEPEST) return '[Too deep]';
    parents.push(item);
    const copied = copyObject(item);
    parents.pop();
    return copied;
  }

  function copyObject(item: object): Encoded {
    if (types.isDate(item)) return ['date', copy(item.getTime())];
    if (types.isMap(item)) return ['map', ...Array.from(item, copy)];
    if (types.isSet(item)) return ['set', ...Array.from(item, copy)];
    if (Array.isArray(item) || types.isTypedArray(item)) return ['array', ...Array.from(item as unknown[], copy)];
    if (types.isNativeError(item)) {
      const { name, message, stack, cause, errors } = item as Partial<AggregateError>;
      return ['error', copyFields({ name, message, stack, cause, errors }), copyFields(item)];
    }
    // A class may use toJSON() to keep a secret out of logs.
    const { toJSON } = item as { toJSON?: unknown };
    const shown: unknown = typeof toJSON === 'function' ? toJSON.call(item) : item;
    return shown === item ? copyFields(item) : copy(shown);
  }

  const copyFields = (item: object): Encoded =>
    Object.fromEntries(Object.entries(item).map(([key, inner]) => [key, copy(inner)]));

  return copy(value);
}

export function decode(encoded: Encoded): unknown {
  if (typeof encoded !== 'object' || encoded === null) return encoded;
  if (!Array.isArray(encoded)) {
    return Object.fromEntries(Object.entries(encoded).map(([key, inner]) => [key, decode(inner)]));
  }
  const [type, ...parts] = (encoded as readonly Encoded[]).map(decode);
  if (type === 'array') return parts;
  if (type === 'undefined') return undefined;
  if (type === 'number') return Number(parts[0]);
  if (type === 'bigint') return BigInt(parts[0] as string);
  if (type === 'date') return new Date(parts[0] as number);
  if (type === 'map') return new Map(parts as [unknown, unknown][]);
  if (type === 'set') return new Set(parts);
  if (type === 'error') return toError(parts[0] as object, parts[1] as object);
  throw new Error('expected a value of a known type');
}

function toError(hidden: object, fields: object): Error {
  const error = new Error();
  const add = (from: object, enumerable: boolean): void => {
    for (const [key, value] of Object.entries(from) as [string, unknown][]) {
      if (value === undefined && !enumerable && key !== 'stack') continue;
      Object.defineProperty(error, key, { value, enumerable, writable: true, configurable: true });
    }
  };
  add(hidden, false);
  add(fields, true);
  return error;
}

import { types } from 'node:util';

const DEEPEST = 32;
const MOST_OBJECTS = 100_000;

export function isError(value: unknown): value is Error {
  return value instanceof Error || types.isNativeError(value);
}

/**
 * The value, with what JSON would show as `{}` made plain: errors, maps, sets and the like. Every key stays where it
 * is, so that a logger's redaction finds it, and an object with nothing to change is passed on as it is.
 */
export function toLoggable(root: unknown): unknown {
  const parents = new Set<object>();
  let objects = 0;

  function convert(value: unknown): unknown {
    if (typeof value === 'symbol' || types.isRegExp(value)) return String(value);
    if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return value;
    if (parents.has(value)) return '[Circular]';
    if (parents.size >= DEEPEST || ++objects > MOST_OBJECTS) return '…';
    parents.add(value);
    try {
      return convertObject(value);
    } catch {
      return '[Unreadable]';
    } finally {
      parents.delete(value);
    }
  }

  function convertObject(object: object): unknown {
    if (isError(object)) return convertObject(partsOf(object));
    if (hasJsonForm(object)) return object;
    if (types.isSet(object)) return [...object].map(convert);
    if (types.isMap(object)) {
      const pairs = [...object];
      return convert(
        pairs.every(([key]) => typeof key !== 'object') ? Object.fromEntries(pairs as [string, unknown][]) : pairs,
      );
    }
    const entries: [string, unknown][] = Object.entries(object);
    const converted = entries.map(([key, item]) => [key, convert(item)] as const);
    if (converted.every(([, item], i) => Object.is(item, entries[i]![1]))) return object;
    return Object.assign(Array.isArray(object) ? [] : {}, Object.fromEntries(converted));
  }

  return convert(root);
}

/** All that explains an error, under pino's names where it has any. Its `causes` are the nearest first. */
function partsOf(error: Error): object {
  const causes: unknown[] = [];
  const seen = new Set<unknown>([error]);
  for (let { cause } = error; cause !== undefined && !seen.has(cause) && seen.size < DEEPEST;) {
    seen.add(cause);
    causes.push(isError(cause) ? ownPartsOf(cause) : cause);
    cause = isError(cause) ? cause.cause : undefined;
  }
  return { ...ownPartsOf(error), ...(causes.length > 0 && { causes }) };
}

function ownPartsOf(error: Error): object {
  const {
    name,
    message,
    stack,
    constructor,
    errors,
    error: thrown,
    suppressed,
    code,
  } = error as Error & Record<string, unknown>;
  const type = constructor?.name ?? name;
  // A class with a JSON form has chosen what it shows.
  const own = { ...(hasJsonForm(error) ? (error.toJSON() as object) : error) } as Record<string, unknown>;
  delete own.cause;
  const hidden = {
    name: name === type || name === 'Error' ? undefined : name,
    aggregateErrors: 'errors' in own ? undefined : errors,
    ...(!hasJsonForm(error) && { code, error: thrown, suppressed }),
  };
  const present = Object.entries(hidden).filter(([, value]) => value !== undefined);
  return { ...Object.fromEntries(present), ...own, type, message: String(message), stack };
}

function hasJsonForm(object: object): object is { toJSON(): unknown } {
  return typeof (object as { toJSON?: unknown }).toJSON === 'function';
}

import { excerpt, JmxError } from '../errors.js';
import { isDate } from '../kinds.js';
import { joinPath } from './escaping.js';
import { isJsonArray, isJsonObject, type Json } from './json.js';

function child(value: Json, key: string): Json | undefined {
  if (isDate(value)) return key === 'time' ? value.getTime() : undefined;
  if (isJsonArray(value)) return /^\d+$/.test(key) ? value[Number(key)] : undefined;
  return isJsonObject(value) && Object.hasOwn(value, key) ? value[key] : undefined;
}

/** A `*` keeps its level, less the entries in which the rest of the path finds nothing. */
function find(value: Json | undefined, path: readonly string[], at: number): Json | undefined {
  const key = path[at];
  if (key === undefined || value === undefined) return value;
  if (key !== '*') return find(child(value, key), path, at + 1);
  if (!isJsonArray(value) && !isJsonObject(value)) return find(value, path, at + 1);
  const entries = Object.entries(value);
  const found = entries.flatMap(([name, item]) => {
    const inner = find(item, path, at + 1);
    return inner === undefined ? [] : [[name, inner] as const];
  });
  if (found.length === 0 && (entries.length > 0 || at + 1 < path.length)) return undefined;
  return isJsonArray(value) ? found.map(([, item]) => item) : Object.fromEntries(found);
}

function notFound(path: readonly string[]): JmxError {
  return new JmxError('ATTRIBUTE_NOT_FOUND', `Nothing is at the path ${excerpt(joinPath(path))}`);
}

export function select(value: Json, path: readonly string[]): Json {
  const found = find(value, path, 0);
  if (found === undefined) throw notFound(path);
  return found;
}

/** A copy of `value`, with what `replace` makes of the part at the path. */
export function replaceAt(value: Json, path: readonly string[], replace: (old: Json) => Json, at = 0): Json {
  const key = path[at];
  if (key === undefined) return replace(value);
  const old = child(value, key);
  if (old === undefined) throw notFound(path);
  const replaced = replaceAt(old, path, replace, at + 1);
  if (isJsonArray(value)) return value.with(Number(key), replaced);
  return isJsonObject(value) ? { ...value, [key]: replaced } : replaced;
}

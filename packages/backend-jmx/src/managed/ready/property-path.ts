import { excerpt, invalid } from '../../errors.js';
import { isMap } from '../../kinds.js';
import { findProperty, isObject } from '../objects.js';

const MAX_PATH_LENGTH = 1024;
/** Each leads from an object to its class, and from there to all objects, or to `Function`. */
const FORBIDDEN = new Set(['__proto__', 'prototype', 'constructor']);
/** On a function, these lead to whoever is calling it. */
const STACK_ACCESS = new Set(['arguments', 'caller']);

export function isForbidden(key: string): boolean {
  return FORBIDDEN.has(key);
}

/** The keys of `pool.options.max`, `items[0]` or `routes["/a.b"]`. */
export function parsePath(path: unknown): string[] {
  const wanted = 'A right one is pool.options.max, items[0] or routes["/a.b"].';
  if (typeof path !== 'string' || path === '' || path.length > MAX_PATH_LENGTH) {
    throw invalid(`A path has 1 to ${MAX_PATH_LENGTH} characters. ${wanted}`);
  }
  const step = /(?:^|(?<!^)\.)([^.[\]]+)|\[(\d+)\]|\["([^"]*)"\]|\['([^']*)'\]/y;
  const keys: string[] = [];
  while (step.lastIndex < path.length) {
    const at = step.lastIndex;
    const key = step
      .exec(path)
      ?.slice(1)
      .find((group) => group !== undefined);
    if (key === undefined) throw invalid(`${excerpt(path)} is no path from ${excerpt(path.slice(at))} on. ${wanted}`);
    if (isForbidden(key)) throw invalid(`A path may not go through ${key}.`);
    keys.push(key);
  }
  return keys;
}

/** A property, or an entry of a `Map`. */
export interface Place {
  readonly holder: object;
  /** False for what the holder has from its class, and shares with others. */
  readonly isOwn: boolean;
  read(): unknown;
  /** Absent if it cannot be written. */
  readonly write?: (value: unknown) => void;
}

function placeIn(holder: object, key: string): Place | undefined {
  if (isMap(holder)) {
    const map = holder;
    const found = [key, /^\d+$/.test(key) ? Number(key) : key].find((candidate) => map.has(candidate));
    if (found !== undefined)
      return { holder, isOwn: true, read: () => map.get(found), write: (value) => map.set(found, value) };
  }
  const property = typeof holder === 'function' && STACK_ACCESS.has(key) ? undefined : findProperty(holder, key);
  if (!property) return undefined;
  const record = holder as Record<string, unknown>;
  return {
    holder,
    isOwn: Object.hasOwn(holder, key) || !('value' in property),
    read: () => record[key],
    write: property.set || property.writable ? (value) => (record[key] = value) : undefined,
  };
}

/** Follows the keys from the named objects. Throws where they lead nowhere. */
export function follow(roots: ReadonlyMap<string, unknown>, [name = '', ...keys]: readonly string[]): Place {
  if (!roots.has(name)) {
    throw invalid(`There is no object ${excerpt(name)}. There is ${[...roots.keys()].join(', ') || 'none'}.`);
  }
  let place: Place = { holder: {}, isOwn: true, read: () => roots.get(name) };
  let walked = name;
  for (const key of keys) {
    const holder = place.isOwn ? place.read() : undefined;
    const next = isObject(holder) ? placeIn(holder, key) : undefined;
    if (!next) throw invalid(`${excerpt(walked)} holds no ${excerpt(key)}.`);
    place = next;
    walked += `.${key}`;
  }
  return place;
}

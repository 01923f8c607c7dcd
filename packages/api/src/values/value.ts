import { builtin } from '../common/builtins.js';
import { isThenable } from '../common/shape.js';

export type Scalar = number | bigint | boolean | string;

/** What a backend receives. A snapshot may also hold arrays, sets and dates, which `flatten` takes apart. */
export type Value = Scalar | Snapshot;

/** Several values that were read together. It may nest. */
export interface Snapshot {
  readonly [key: string]: Value | undefined;
}

/** What an exported probe may return: wider than `Value`, so that a value typed by an interface fits. */
export type Reading = Scalar | object | null | undefined;

/** Hears of a part that is left out. `keys` lead to it. */
export type OnOmission = (keys: readonly string[], reason: string, cause?: unknown) => void;

/** A probe that returns a live object, such as a pool with its sockets, may lead to half the heap. */
const MOST_KEYS = 100_000;
const DEEPEST = 32;

/**
 * The one place that decides what a probe's result means. It gives a plain copy, in which a `Map` is a snapshot, and
 * so is an instance, of its fields and getters. Methods are no part of it. Never throws.
 */
export function toValue(reading: unknown, onOmission?: OnOmission): Value | undefined {
  if (isScalar(reading) || reading == null) return reading ?? undefined;
  const { types } = builtin('node:util');
  const parents: object[] = [];
  const keys: string[] = [];
  let room = MOST_KEYS;
  const omit = (reason: string, cause?: unknown): undefined => void onOmission?.(keys, reason, cause);

  function copyPart(key: string, read: () => unknown): unknown {
    const depth = keys.push(key);
    try {
      const part = read();
      return typeof part === 'function' ? METHOD : copy(part);
    } catch (error) {
      return omit('reading it failed', error);
    } finally {
      keys.length = depth - 1;
      parents.length = depth;
    }
  }

  function copy(item: unknown): unknown {
    if (isScalar(item) || item == null) return item;
    if (typeof item !== 'object') return omit(`it is a ${typeof item}`);
    if (types.isDate(item)) return new Date(item.getTime());
    if (isThenable(item)) return omit('it is a promise, and only a whole value is awaited');
    if (parents.includes(item)) return omit('it refers back to what holds it');
    if (parents.push(item) > DEEPEST) return omit(`it is nested more than ${DEEPEST} deep`);
    const isList = Array.isArray(item) || types.isTypedArray(item) || types.isSet(item);
    const names = isList || types.isMap(item) ? undefined : namesOf(item);
    const size = names?.length ?? (item as Set<unknown>).size ?? (item as unknown[]).length;
    if (size > room) return omit(`the value has more than ${MOST_KEYS} keys`);
    room -= size;
    if (types.isTypedArray(item)) return item;
    if (isList) {
      const items = Array.from(item as unknown[], (inner, i) => copyPart(`${i}`, () => inner));
      const values = items.map((inner) => (inner === METHOD ? undefined : inner));
      return Array.isArray(item) ? values : new Set(values);
    }
    if (names?.length === 0 && !isPlain(item)) return omit(`it is a ${nameOf(item)} with no fields or getters`);
    const entries =
      names?.map((name) => [name, copyPart(name, () => (item as Snapshot)[name])]) ??
      Array.from(item as Map<unknown, unknown>, ([key, inner]) => [String(key), copyPart(String(key), () => inner)]);
    return Object.fromEntries(entries.filter(([, inner]) => inner !== METHOD));
  }

  try {
    return copy(reading) as Value | undefined;
  } catch (error) {
    return omit('reading it failed', error);
  }
}

const METHOD = Symbol('method');

/** Goes by the length of the chain, as each realm has an `Object.prototype` of its own. */
function isPlain(object: object): boolean {
  return Object.getPrototypeOf(Object.getPrototypeOf(object) ?? Object.prototype) === null;
}

function nameOf(object: object): string {
  return object.constructor?.name || 'object';
}

/** An object's own keys, and the getters of its classes. */
function namesOf(object: object): string[] {
  if (isPlain(object)) return Object.keys(object);
  const names = new Set(Object.keys(object));
  for (let owner = object; !isPlain(owner);) {
    owner = Object.getPrototypeOf(owner) as object;
    for (const [name, property] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
      if (property.get !== undefined) names.add(name);
    }
  }
  return [...names];
}

/**
 * The scalars in a value, with nested keys joined by `separator`. A lone scalar has the key `''`.
 * A list's keys are its indexes, and a `Date` counts as its epoch milliseconds. Whatever is no value is left out.
 */
export function flatten(value: Reading, separator = '_'): [key: string, value: Scalar][] {
  /* eslint-disable no-restricted-syntax -- `toValue` has made these dates and sets in this realm. */
  const leaves: [string, Scalar][] = [];
  const visit = (key: string, prefix: string, item: unknown): void => {
    if (isScalar(item)) leaves.push([key, item]);
    else if (item instanceof Date) leaves.push([key, item.getTime()]);
    else if (item != null) {
      const parts = Object.entries(item instanceof Set ? [...(item as Set<unknown>)] : item);
      for (const [name, inner] of parts) visit(prefix + name, prefix + name + separator, inner);
    }
  };
  /* eslint-enable no-restricted-syntax */
  visit('', '', toValue(value));
  return leaves;
}

function isScalar(value: unknown): value is Scalar {
  const type = typeof value;
  return type === 'number' || type === 'string' || type === 'boolean' || type === 'bigint';
}

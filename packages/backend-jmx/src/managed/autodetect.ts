import { inspect } from 'node:util';
import { invalid } from '../errors.js';
import { isMap } from '../kinds.js';
import type { Assembler } from './assemblers.js';
import { checkOptions } from './members.js';
import { isDecorated } from './metadata.js';
import { isObject } from './objects.js';
import { BeanSource, isMBean } from './source.js';

export interface AutodetectOptions {
  /**
   * `decorated` takes objects with decorators, ready-made MBeans, and those from `lazy` and `described`.
   * `assembler` takes those that the assembler's `includes` picks. Defaults to `both`.
   */
  readonly mode?: 'decorated' | 'assembler' | 'both';
  /** Keys, or the objects themselves. */
  readonly exclude?: readonly (string | object)[];
}

export type Member = readonly [key: string | undefined, value: unknown];

/** The members of a record, a module or a `Map` with their keys, or of any other iterable without. */
export function membersOf(container: object, skippedKeys: ReadonlySet<unknown> = new Set()): Member[] {
  if (!isObject(container)) throw invalid(`Beans come in an object, a Map or an array, not in ${inspect(container)}.`);
  if (isMap(container)) {
    return Array.from(container, ([key, value]) => [typeof key === 'string' ? key : undefined, value]);
  }
  if (Symbol.iterator in container) return Array.from(container as Iterable<unknown>, (value) => [undefined, value]);
  return Object.keys(container).map((key) => [
    key,
    // A container's getter may build the object, which an excluded one should be spared.
    skippedKeys.has(key) ? Object.getOwnPropertyDescriptor(container, key)?.value : Reflect.get(container, key),
  ]);
}

/** The members to register, each object once, and none of those that are `known`. */
export function detect(
  container: object,
  options: AutodetectOptions,
  { includes }: Assembler,
  known: object[],
): Member[] {
  checkOptions('autodetect()', options, ['mode', 'exclude']);
  const { mode = 'both', exclude = [] } = options;
  if (!['decorated', 'assembler', 'both'].includes(mode)) {
    throw invalid(`The mode of autodetect() is 'decorated', 'assembler' or 'both', not ${inspect(mode)}.`);
  }
  if (!Array.isArray(exclude)) throw invalid('exclude takes an array of keys or objects.');
  if (mode === 'assembler' && !includes) {
    throw invalid("The mode 'assembler' needs an assembler that has includes(object, key).");
  }

  const skipped = new Set<unknown>([...(exclude as unknown[]), ...known]);
  const members = membersOf(container, skipped);
  for (const [key, value] of members) if (skipped.has(key) && isObject(value)) skipped.add(value);
  return members.filter(([key, value]) => {
    // A module exports its classes and functions beside its objects.
    if (typeof value !== 'object' || value === null) return false;
    const object = value instanceof BeanSource ? value.object : value;
    if (skipped.has(value) || (object && skipped.has(object))) return false;
    const isMarked = value instanceof BeanSource || isDecorated(value) || isMBean(value);
    const isTaken = (mode !== 'assembler' && isMarked) || (mode !== 'decorated' && object && includes?.(object, key));
    if (isTaken) skipped.add(object ?? value);
    return isTaken;
  });
}

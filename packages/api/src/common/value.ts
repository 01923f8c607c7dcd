export type Scalar = number | bigint | boolean | string;

/** What a backend receives. */
export type Value = Scalar | Snapshot;

/** Several values that were read together. It may nest. */
export interface Snapshot {
  readonly [key: string]: Value | undefined;
}

/** What an exported probe may return: wider than `Value`, so that a value typed by an interface fits. */
export type Reading = Scalar | object | null | undefined;

/**
 * The scalars in a value, with nested keys joined by `separator`. A lone scalar has the key `''`.
 * A `Map` counts as a snapshot, and a `Date` as its epoch milliseconds.
 * Whatever is no value (`undefined`, `null`, a function, a reference back to a parent) is left out.
 */
export function flatten(value: Reading, separator = '_'): [key: string, value: Scalar][] {
  const leaves: [string, Scalar][] = [];
  const parents: object[] = [];
  const visit = (key: string, item: unknown): void => {
    if (isScalar(item)) {
      leaves.push([key, item]);
    } else if (item instanceof Date) {
      leaves.push([key, item.getTime()]);
    } else if (typeof item === 'object' && item !== null && !parents.includes(item)) {
      const prefix = parents.length === 0 ? '' : key + separator;
      parents.push(item);
      if (item instanceof Map) for (const [name, inner] of item) visit(prefix + String(name), inner);
      else for (const name of Object.keys(item)) visit(prefix + name, (item as Snapshot)[name]);
      parents.pop();
    }
  };
  visit('', value);
  return leaves;
}

function isScalar(value: unknown): value is Scalar {
  const type = typeof value;
  return type === 'number' || type === 'string' || type === 'boolean' || type === 'bigint';
}

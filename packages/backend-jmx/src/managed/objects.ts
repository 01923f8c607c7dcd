import { isMap } from '../kinds.js';

export function isObject(value: unknown): value is object {
  return (typeof value === 'object' && value !== null) || typeof value === 'function';
}

/** `Object.prototype` and `Function.prototype`, told by their members, as each `vm` context has its own. */
function isBuiltInRoot(link: object): boolean {
  if (typeof link === 'function') return typeof Object.getPrototypeOf(link) !== 'function';
  return Object.getPrototypeOf(link) === null && Object.hasOwn(link, 'isPrototypeOf');
}

/** The object, then what it inherits from, short of what every object or function inherits. */
export function chainOf(object: object): object[] {
  const chain = [object];
  for (let link: unknown = Object.getPrototypeOf(object); isObject(link); link = Object.getPrototypeOf(link)) {
    if (isBuiltInRoot(link)) break;
    chain.push(link);
  }
  return chain;
}

export function findProperty(object: object, key: PropertyKey): TypedPropertyDescriptor<unknown> | undefined {
  const owner = chainOf(object).find((link) => Object.hasOwn(link, key));
  return owner && Object.getOwnPropertyDescriptor(owner, key);
}

export function classNameOf(object: object): string {
  const name = (Object.getPrototypeOf(object) as { constructor?: { name?: unknown } } | null)?.constructor?.name;
  return typeof name === 'string' && name !== '' ? name : 'Object';
}

/** By assignment, which throws for a frozen object where `Reflect.set` would fail in silence. */
export function assign(object: object, key: PropertyKey, value: unknown): void {
  (object as Record<PropertyKey, unknown>)[key] = value;
}

/** Things by name, given either way. */
export type Named<T> = Readonly<Record<string, T>> | ReadonlyMap<string, T>;

export function entriesOf<T>(named: Named<T>): [string, T][] {
  return isMap(named) ? [...(named as ReadonlyMap<string, T>)] : Object.entries(named as Record<string, T>);
}

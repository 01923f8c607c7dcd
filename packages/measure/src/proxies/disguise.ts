export type Method = (this: unknown, ...args: unknown[]) => unknown;

type Key = string | symbol;

/** What reflect-metadata adds to `Reflect`, if the application has loaded it. */
interface MetadataApi {
  getOwnMetadataKeys(target: object, member?: Key): unknown[];
  getOwnMetadata(key: unknown, target: object, member?: Key): unknown;
  defineMetadata(key: unknown, value: unknown, target: object, member?: Key): void;
}

/**
 * Gives a wrapper all that frameworks know of its method: the name, length, source, properties and metadata.
 * What the method has today becomes the wrapper's own. What it gets later, the wrapper inherits.
 */
export function disguise(wrapper: Method, method: Method): Method {
  const heir = Object.create(method, { toString: { value: () => method.toString(), writable: true } }) as object;
  const set = (_: object, key: Key, value: unknown): boolean => {
    const isSet = Reflect.set(method, key, value);
    if (isSet) shareProperty(wrapper, method, key);
    return isSet;
  };
  Object.setPrototypeOf(wrapper, new Proxy(heir, { set }));
  for (const key of ['name', 'length', 'prototype'] as const) {
    const value: unknown = method[key];
    if (Object.hasOwn(wrapper, key)) Object.defineProperty(wrapper, key, { value });
  }
  for (const key of Reflect.ownKeys(method)) shareProperty(wrapper, method, key);
  copyMetadata(method, wrapper);
  return wrapper;
}

/** The method keeps the value, as its own code may read or change it. */
function shareProperty(wrapper: Method, method: Method, key: Key): void {
  if (Object.hasOwn(wrapper, key)) return;
  Reflect.defineProperty(wrapper, key, {
    get: () => Reflect.get(method, key) as unknown,
    set: (value) => void Reflect.set(method, key, value),
    enumerable: Object.prototype.propertyIsEnumerable.call(method, key),
    configurable: true,
  });
}

/** Metadata is kept by the identity of its target, so a stand-in has none. NestJS keeps guards and routes there. */
export function copyMetadata(original: object, standIn: object): void {
  const reflect = Reflect as Partial<MetadataApi>;
  if (!reflect.getOwnMetadataKeys || !reflect.getOwnMetadata || !reflect.defineMetadata) return;
  // The elements of an array or a buffer are no members, and may be millions.
  const members = Array.isArray(original) || ArrayBuffer.isView(original) ? [] : Reflect.ownKeys(original);
  for (const member of [undefined, ...members]) {
    for (const key of reflect.getOwnMetadataKeys(original, member)) {
      reflect.defineMetadata(key, reflect.getOwnMetadata(key, original, member), standIn, member);
    }
  }
}

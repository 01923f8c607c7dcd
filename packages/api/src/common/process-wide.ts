/**
 * State that all copies of the API in this thread have in common, as a bundler may give each route a copy.
 * Other releases use it too, so what stands under a name must keep its shape for ever.
 */
export function processWide<T extends object>(name: string, create: () => T): T {
  const key = Symbol.for(`vibe.${name}`);
  if (!Object.hasOwn(globalThis, key)) Reflect.defineProperty(globalThis, key, { value: create() });
  // Where the global object is frozen, each copy has its own.
  return (Reflect.get(globalThis, key) as T | undefined) ?? create();
}

import type { AsyncLocalStorage, AsyncResource } from 'node:async_hooks';
import { builtin } from '../common/builtins.js';

/** The keys under which Node copies the current `AsyncLocalStorage` stores onto a resource: until 22, and from 24. */
const STORE_KEYS = new Set(['kResourceStore', 'context_frame']);

let outside: AsyncResource | undefined;
let unheld: AsyncLocalStorage<true> | undefined;

/** Node has no public way to leave every `AsyncLocalStorage`, and Vibe may itself be loaded by a request. */
function createOutside(): AsyncResource {
  class Outside extends builtin('node:async_hooks').AsyncResource {
    /** Jest's --detectOpenHandles blames every resource that does not say this as it is made. */
    hasRef(): boolean {
      return false;
    }
  }
  const resource = new Outside('Vibe', { requireManualDestroy: true });
  for (const key of Object.getOwnPropertySymbols(resource)) {
    if (STORE_KEYS.has(key.description ?? '')) Reflect.set(resource, key, undefined);
  }
  return resource;
}

/**
 * Runs `action` at once, outside every `AsyncLocalStorage`. The timers, sockets and promises that it makes then
 * belong to no request: they neither see the one that was under way, nor keep it in memory.
 */
export function inBackground<T>(action: () => T): T {
  return (outside ??= createOutside()).runInAsyncScope(action);
}

/**
 * Runs `action` in a process that is ending. The sockets and timers that it opens, at once or later, do not keep
 * that process alive. The hook that sees to this is never taken off.
 */
export function holdingNothing<T>(action: () => T): T {
  const { AsyncLocalStorage, createHook } = builtin('node:async_hooks');
  if (!unheld) {
    const storage = (unheld = new AsyncLocalStorage());
    const init = (_id: number, _type: string, _trigger: number, resource: { unref?(): void }): void => {
      // A handle is not ready for it while it is being made.
      if (storage.getStore() && resource.unref) queueMicrotask(() => resource.unref?.());
    };
    createHook({ init }).enable();
  }
  return unheld.run(true, action);
}

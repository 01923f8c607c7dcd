import { type Handle, handleOf } from '../common/handle.js';

const callbacks = new Set<() => void>();

/** Calls back when the process is about to exit because it has nothing left to do. One listener serves all. */
export function whenOutOfWork(callback: () => void): Handle {
  if (callbacks.size === 0) process.prependListener('beforeExit', onBeforeExit);
  callbacks.add(callback);
  return handleOf(() => {
    callbacks.delete(callback);
    if (callbacks.size === 0) process.off('beforeExit', onBeforeExit);
  });
}

/** The application's own `beforeExit` listeners may start more work, and then its monitoring must go on. */
function onBeforeExit(): void {
  const before = process.getActiveResourcesInfo().length;
  const decide = (): void => {
    // Not every new resource keeps the process alive, so the immediate makes sure of another `beforeExit`.
    if (process.getActiveResourcesInfo().length > before) setImmediate(() => {});
    else for (const callback of [...callbacks]) callback();
  };
  // A tick that is queued by a microtask runs after those listeners and all their promises.
  queueMicrotask(() => process.nextTick(decide));
}

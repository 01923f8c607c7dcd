import { builtin } from '../common/builtins.js';
import { type Handle, handleOf } from '../common/handle.js';
import { processWide } from '../common/process-wide.js';
import { pause } from '../time/schedule.js';
import { realSetImmediate } from '../time/time-slice.js';

/** One listener serves all copies of the API, or each would take the others for an application that finds work. */
const { callbacks, listener } = processWide('outOfWork', () => ({
  callbacks: new Set<() => Promise<void>>(),
  listener: onBeforeExit,
}));

/** Whether the event loop has done nothing since the last `beforeExit`. */
let hasStayedIdle: (() => boolean) | undefined;

/** Calls back when the process would exit, because neither it nor its `beforeExit` listeners have anything to do. */
export function whenOutOfWork(callback: () => Promise<void>): Handle {
  if (callbacks.size === 0) process.prependListener('beforeExit', listener);
  callbacks.add(callback);
  return handleOf(() => {
    callbacks.delete(callback);
    if (callbacks.size === 0) process.off('beforeExit', listener);
  });
}

function onBeforeExit(): void {
  pause.isOn = hasStayedIdle?.() === true;
  hasStayedIdle = undefined;
  if (pause.isOn) void Promise.all([...callbacks].map((callback) => callback())).then(() => (pause.isOn = false));
  // A tick that is queued by a microtask runs after the application's listeners and all their promises.
  else queueMicrotask(() => process.nextTick(watchOneTurn));
}

/** Node lists only some of what keeps a process alive, so this gives the loop one more turn, and sees what it does. */
function watchOneTurn(): void {
  const eventsBefore = ioEvents();
  const hasTimers = process.getActiveResourcesInfo().some((type) => type === 'Timeout' || type === 'Immediate');
  const watch = (hasStayedIdle = () => !hasTimers && ioEvents() === eventsBefore);
  const noteWork = (): void => {
    if (hasStayedIdle !== watch) return;
    hasStayedIdle = undefined;
    pause.isOn = false;
  };
  pause.isOn = true;
  // The inner one runs only if something else keeps the loop going.
  realSetImmediate(() => realSetImmediate(noteWork).unref());
}

/** Rises also with work that is over within that one turn. */
function ioEvents(): number | undefined {
  return builtin('node:perf_hooks').performance.nodeTiming?.uvMetricsInfo?.events;
}

import { isThenable } from '@vibe/api/backend';
import { RunningMonitor } from './monitor.js';
import type { Point } from './point.js';
import type { Registry } from './registry.js';
import type { ExceptionHandling } from './types.js';

/** Never throws. */
export function hasThen(value: unknown): value is PromiseLike<unknown> {
  try {
    return isThenable(value);
  } catch {
    // A strict proxy refuses to be asked for a property that it lacks.
    return false;
  }
}

/** A promise that settles as `promise` does, once the monitor has ended. Left unhandled, it is reported as such. */
export function stopWhenSettled(
  monitor: RunningMonitor,
  promise: Promise<unknown>,
  handling?: ExceptionHandling | false,
): Promise<unknown> {
  return promise.then(
    (value) => {
      monitor.stop();
      return value;
    },
    (error) => {
      monitor.stopWith(error, handling);
      throw error;
    },
  );
}

export function timeCall(registry: Registry, point: Point, action: () => unknown): unknown {
  const startedAt = point.enter();
  try {
    const result = action();
    if (hasThen(result)) {
      const promise = Promise.resolve(result);
      return stopWhenSettled(new RunningMonitor(registry, point, startedAt), promise);
    }
    registry.finish(point, startedAt);
    return result;
  } catch (error) {
    new RunningMonitor(registry, point, startedAt).stopWith(error, undefined);
    throw error;
  }
}

/** Gives what `timeCall` gives, so that a switch changes no type: a thenable still starts, and becomes a promise. */
export function untimedCall(action: () => unknown): unknown {
  const result = action();
  return hasThen(result) ? Promise.resolve(result) : result;
}

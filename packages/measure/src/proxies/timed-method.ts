import { types } from 'node:util';
import { RunningMonitor } from '../points/monitor.js';
import type { Point } from '../points/point.js';
import type { Registry } from '../points/registry.js';
import { hasThen, stopWhenSettled } from '../points/timed-call.js';
import type { ExceptionHandling } from '../points/types.js';
import type { Method } from './disguise.js';

type Handling = ExceptionHandling | false | undefined;

/** What `@measured` made, and for whose points, so that no call is counted twice. */
export const decoratedMethods = new WeakMap<Method, Registry>();

export function isAsyncFunction(method: Method): boolean {
  return Reflect.get(method, Symbol.toStringTag) === 'AsyncFunction';
}

/** A function that times each call of the method, for a proxy or a decorator. The caller heeds the main switch. */
export function timedMethod(
  registry: Registry,
  method: Method,
  nameFor: (self: unknown) => string,
  handling: Handling,
): Method {
  const follow = isAsyncFunction(method) ? stopWhenSettled : watchSettling;
  let name: string | undefined;
  let known: Point | undefined;

  function select(self: unknown): Point | undefined {
    if (known !== undefined && !known.isRemoved) return registry.admits(known) ? known : undefined;
    const selected = registry.select((name ??= nameFor(self)));
    known = registry.find(name);
    return selected;
  }

  // The arguments are only ever passed on, so V8 builds no array for them.
  return function (this: unknown, ...args: unknown[]): unknown {
    const point = select(this);
    if (point === undefined) return Reflect.apply(method, this, args);
    const startedAt = point.enter();
    let result: unknown;
    try {
      result = Reflect.apply(method, this, args);
    } catch (error) {
      new RunningMonitor(registry, point, startedAt).stopWith(error, handling);
      throw error;
    }
    if (hasThen(result) && types.isPromise(result)) {
      return follow(new RunningMonitor(registry, point, startedAt), result, handling);
    }
    registry.finish(point, startedAt);
    return result;
  };
}

/**
 * Listening to a promise marks it as handled. Nobody else holds the promise of an `async` method, so a derived one
 * stands in for it exactly. Any other may be shared, handled already, or have a `cancel()`: the caller gets that
 * very promise, since a derived one could crash the process with a rejection that nobody expects.
 */
function watchSettling(monitor: RunningMonitor, promise: Promise<unknown>, handling: Handling): Promise<unknown> {
  try {
    // Not its own then(), with which a lazy subclass would start its work.
    void Promise.prototype.then.call(
      promise,
      () => monitor.stop(),
      (error) => monitor.stopWith(error, handling),
    );
  } catch {
    monitor.stop();
  }
  return promise;
}

import { types } from 'node:util';
import { RunningMonitor } from '../points/monitor.js';
import type { Point } from '../points/point.js';
import type { Registry } from '../points/registry.js';
import { isThenable, stopWhenSettled } from '../points/timed-call.js';
import type { ExceptionHandling } from '../points/types.js';

export type Method = (this: unknown, ...args: unknown[]) => unknown;

/** Times the calls of one method, for a proxy or a decorator. */
export class MeasuredMethod {
  readonly #registry: Registry;
  readonly #method: Method;
  readonly #nameFor: (self: unknown) => string;
  readonly #handling: ExceptionHandling | false | undefined;
  readonly #isAsync: boolean;
  #name: string | undefined;
  #point: Point | undefined;

  constructor(
    registry: Registry,
    method: Method,
    nameFor: (self: unknown) => string,
    handling: ExceptionHandling | false | undefined,
  ) {
    this.#registry = registry;
    this.#method = method;
    this.#nameFor = nameFor;
    this.#handling = handling;
    this.#isAsync = Reflect.get(method, Symbol.toStringTag) === 'AsyncFunction';
  }

  call(self: unknown, args: unknown[]): unknown {
    const point = this.#select(self);
    if (point === undefined) return Reflect.apply(this.#method, self, args);
    const startedAt = point.enter();
    let result: unknown;
    try {
      result = Reflect.apply(this.#method, self, args);
    } catch (error) {
      new RunningMonitor(this.#registry, point, startedAt).stopWith(error, this.#handling);
      throw error;
    }
    if (isThenable(result) && types.isPromise(result)) {
      return this.#follow(result, new RunningMonitor(this.#registry, point, startedAt));
    }
    this.#registry.finish(point, startedAt);
    return result;
  }

  #select(self: unknown): Point | undefined {
    const point = this.#point;
    if (point !== undefined && !point.isRemoved) return this.#registry.admits(point) ? point : undefined;
    const selected = this.#registry.select((this.#name ??= this.#nameFor(self)));
    this.#point = this.#registry.find(this.#name);
    return selected;
  }

  /**
   * Listening to a promise marks it as handled. Nobody else holds the promise of an `async` method, so a derived one
   * stands in for it exactly. Any other may be shared, handled already, or have a `cancel()`: the caller gets that
   * very promise, since a derived one could crash the process with a rejection that nobody expects.
   */
  #follow(promise: Promise<unknown>, monitor: RunningMonitor): Promise<unknown> {
    if (this.#isAsync) return stopWhenSettled(monitor, promise, this.#handling);
    try {
      // Not its own then(), with which a lazy subclass would start its work.
      void Promise.prototype.then.call(
        promise,
        () => monitor.stop(),
        (error) => monitor.stopWith(error, this.#handling),
      );
    } catch {
      monitor.stop();
    }
    return promise;
  }
}

/** Gives a wrapper the name, length and properties of its method, which frameworks inspect. */
export function disguise(wrapper: Method, method: Method): Method {
  Object.setPrototypeOf(wrapper, method);
  Reflect.deleteProperty(wrapper, 'name');
  Reflect.deleteProperty(wrapper, 'length');
  wrapper.prototype = method.prototype as unknown;
  return Object.defineProperty(wrapper, 'toString', {
    value: () => method.toString(),
    configurable: true,
    writable: true,
  });
}

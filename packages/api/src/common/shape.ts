import { builtin } from './builtins.js';

export function hasMethod<K extends PropertyKey>(
  value: unknown,
  name: K,
): value is Record<K, (...args: never[]) => unknown> {
  return typeof (value as Partial<Record<K, unknown>> | null | undefined)?.[name] === 'function';
}

/** Whether `await` would wait for it. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function';
}

/** Also one from another realm, as Node's own errors are to code that Jest runs. */
export function isError(value: unknown): value is Error {
  return value instanceof Error || builtin('node:util').types.isNativeError(value);
}

/** Goes on with an answer: at once if it is there, or else once it has come. */
export function whenAnswered<T, R>(
  answer: T | PromiseLike<T>,
  use: (value: T) => R,
  onRejected?: (error: unknown) => R,
): R | Promise<R> {
  return isThenable(answer) ? Promise.resolve(answer).then(use, onRejected) : use(answer);
}

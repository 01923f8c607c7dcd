import { refuseUncalled } from '../errors/factories.js';
import { hasMethod } from '../common/shape.js';
import { invalid } from '../errors/vibe-error.js';

/** Turns one value into the next, or into none. `time` is in monotonic milliseconds. */
export type Step<I, O> = (value: I, time: number) => O | undefined;

/** A recipe for a step, so that one operation can be applied in many places with no shared state. */
export interface Operation<I, O> {
  create(): Step<I, O>;
  /** The milliseconds that it looks back. A check stays unknown until it has seen that much. */
  readonly window?: number;
}

export type OperationLike<I, O> = Operation<I, O> | Step<I, O>;

export function toOperation<I, O>(operation: OperationLike<I, O>): Operation<I, O> {
  refuseUncalled(operation);
  if (hasMethod(operation, 'create')) return operation;
  if (typeof operation === 'function') return { create: () => operation };
  throw invalid('An operation', 'a function, or an object with create(), such as Change.perSecond()', operation);
}

/** A step that never sees what is not a number, so that its state cannot turn into NaN for good. */
export function onNumbers<O>(step: Step<number | bigint, O>): Step<number | bigint, O> {
  return (value, time) => (Number.isNaN(Number(value)) ? undefined : step(value, time));
}

/** `undefined`, `null` and NaN are no value. */
export function isValue<T>(value: T): value is NonNullable<T> {
  return value != null && !Number.isNaN(value);
}

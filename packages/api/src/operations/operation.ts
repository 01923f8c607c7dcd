import { refuseUncalled } from '../common/factories.js';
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

/** A result that is divided by the time between two samples, and so means nothing where that is a moment. */
export interface MaybeRate {
  readonly isRate?: boolean;
}

export type OperationLike<I, O> = Operation<I, O> | Step<I, O>;

export function toOperation<I, O>(operation: OperationLike<I, O>): Operation<I, O> {
  refuseUncalled(operation);
  if (hasMethod(operation, 'create')) return operation;
  if (typeof operation === 'function') return { create: () => operation };
  throw invalid('An operation', 'a function, or an object with create(), such as Change.perSecond()', operation);
}

/** One use of an operation, which also knows whether the windows up to here are full. */
export class Stage<I, O> {
  readonly #step: Step<I, O>;
  readonly #window: number;
  #lastTime = -Infinity;
  #firstTime: number | undefined;
  readonly isRate: boolean;
  isFilling = false;

  constructor(operation: Operation<I, O> & MaybeRate) {
    this.isRate = operation.isRate === true;
    this.#step = operation.create();
    this.#window = operation.window ?? 0;
  }

  /** The milliseconds since its last value. */
  spanUpTo(time: number): number {
    return time - this.#lastTime;
  }

  run(value: I, time: number, isInputFilling: boolean): O | undefined {
    // A round's planned time can lie just before a sample that was asked for by hand.
    time = this.#lastTime = Math.max(time, this.#lastTime);
    if (!isInputFilling) this.#firstTime ??= time;
    this.isFilling = this.#firstTime === undefined || time - this.#firstTime < this.#window;
    return this.#step(value, time) ?? undefined;
  }
}

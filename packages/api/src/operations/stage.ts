import type { Turn } from '../time/clock.js';
import { History, type Traits } from './history.js';
import { isValue, type Operation, type Step } from './operation.js';

/** One use of an operation. */
export class Stage<I, O> {
  readonly history: History;
  readonly #operation: Operation<I, O> & Traits;
  #step: Step<I, O>;
  #isFresh = true;
  #restartsSeen = 0;

  /** `input` gives the history of the link before. */
  constructor(operation: Operation<I, O> & Traits, input: () => History | undefined) {
    this.history = new History(operation, () => [input()]);
    this.#operation = operation;
    this.#step = operation.create();
  }

  /** The operation sees only values, and gives nothing else. */
  run(value: I | null | undefined, turn: Turn): O | undefined {
    if (!isValue(value)) return void this.history.noteNoValue();
    if (this.#operation.compares && this.#restartsSeen !== this.history.restarts) {
      this.#restartsSeen = this.history.restarts;
      this.#step = this.#operation.create();
      this.#isFresh = true;
    }
    const time = this.history.noteValue(turn, this.#isFresh);
    this.#isFresh = false;
    const result = this.#step(value, time);
    return isValue(result) ? result : undefined;
  }
}

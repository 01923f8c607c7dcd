import type { Handle } from '../common/handle.js';
import type { Flush } from './flush.js';
import type { ObservableSampler, Outcome } from './types.js';

/** Follows a sampler while it holds it or waits for a sample. At other times the sampler has no reference to it. */
export class Follower<T> {
  readonly #sampler: ObservableSampler<T>;
  readonly #observer: (outcome: Outcome<T>) => void;
  #reasons = 0;
  #observation: Handle | undefined;
  #hold: Handle | undefined;

  constructor(sampler: ObservableSampler<T>, observer: (outcome: Outcome<T>) => void) {
    this.#sampler = sampler;
    this.#observer = observer;
  }

  hold(): void {
    this.#follow();
    this.#hold = this.#sampler.start();
  }

  letGo(): void {
    this.#hold?.release();
    this.#unfollow();
  }

  sampleFor(flush: Flush | undefined): Promise<void> | undefined {
    this.#follow();
    const answer = this.#sampler.sampleFor(flush);
    if (!answer) this.#unfollow();
    return answer?.then(() => this.#unfollow());
  }

  #follow(): void {
    if (this.#reasons++ === 0) this.#observation = this.#sampler.observe(this.#observer);
  }

  #unfollow(): void {
    if (--this.#reasons === 0) this.#observation?.release();
  }
}

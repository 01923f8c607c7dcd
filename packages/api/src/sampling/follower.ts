import type { Handle } from '../common/handle.js';
import type { HeldSampler } from './held-sampler.js';
import type { Occasion } from './occasion.js';
import type { Outcome } from './types.js';

/** Follows a sampler while it holds it or waits for a sample. At other times the sampler has no reference to it. */
export class Follower<T> {
  readonly #sampler: HeldSampler<T>;
  readonly #observer: (outcome: Outcome<T>) => void;
  #reasons = 0;
  #observation: Handle | undefined;
  #hold: Handle | undefined;

  constructor(sampler: HeldSampler<T>, observer: (outcome: Outcome<T>) => void) {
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

  sampleFor(occasion: Occasion | undefined): Promise<void> | undefined {
    this.#follow();
    const answer = this.#sampler.sampleFor(occasion);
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

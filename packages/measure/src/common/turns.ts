import { inBackground } from '@vibe/api/backend';

/** Runs pieces of async work one after another, in the order asked. */
export class Turns {
  #last: Promise<unknown> | undefined;

  take<T>(work: () => Promise<T>): Promise<T> {
    const result = Promise.resolve(this.#last).then(work);
    // A promise that is kept must not keep its caller's request in memory.
    this.#last = inBackground(() => result.catch(() => {}));
    return result;
  }

  /** Resolves once all the work asked for so far has ended, well or not. */
  async idle(): Promise<void> {
    await this.#last;
  }
}

/** Runs pieces of async work one after another, in the order asked. */
export class Turns {
  #last: Promise<unknown> = Promise.resolve();

  take<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#last.then(work);
    this.#last = result.catch(() => {});
    return result;
  }

  /** Resolves once all the work asked for so far has ended, well or not. */
  async idle(): Promise<void> {
    await this.#last;
  }
}

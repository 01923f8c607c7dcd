/** Ends what it was given for. Releasing twice is harmless, and `using` releases too. */
export interface Handle extends Disposable {
  release(): void;
}

class CallbackHandle implements Handle {
  #onRelease: (() => void) | undefined;

  constructor(onRelease: () => void) {
    this.#onRelease = onRelease;
  }

  release(): void {
    const onRelease = this.#onRelease;
    this.#onRelease = undefined;
    onRelease?.();
  }

  [Symbol.dispose](): void {
    this.release();
  }
}

/** A handle that calls `onRelease` the first time it is released. */
export function handleOf(onRelease: () => void): Handle {
  return new CallbackHandle(onRelease);
}

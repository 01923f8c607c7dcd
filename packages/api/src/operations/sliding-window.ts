export type Combine = (a: number, b: number) => number;

/**
 * Combines the values in `(time - duration, time]` in amortised constant time, as a queue of two stacks.
 * Nothing is ever subtracted, so a huge value leaves no trace once it has left.
 */
export class SlidingWindow {
  readonly #duration: number;
  readonly #combine: Combine;
  /** The older values, the oldest on top. Each stands combined with all that are below it. */
  readonly #leaving: { readonly time: number; readonly combined: number }[] = [];
  readonly #arriving: { readonly time: number; readonly value: number }[] = [];
  #arrivingCombined: number | undefined;

  constructor(duration: number, combine: Combine) {
    this.#duration = duration;
    this.#combine = combine;
  }

  get size(): number {
    return this.#leaving.length + this.#arriving.length;
  }

  /** Adds a value, and gives the result for the window that ends with it. */
  add(value: number, time: number): number {
    this.#dropUpTo(time - this.#duration);
    this.#arriving.push({ time, value });
    this.#arrivingCombined = this.#join(this.#arrivingCombined, value);
    return this.#join(this.#leaving.at(-1)?.combined, this.#arrivingCombined);
  }

  #dropUpTo(cutoff: number): void {
    while (((this.#leaving.at(-1) ?? this.#arriving[0])?.time ?? Infinity) <= cutoff) {
      if (this.#leaving.length === 0) this.#turnOver();
      this.#leaving.pop();
    }
  }

  #turnOver(): void {
    for (let entry = this.#arriving.pop(); entry; entry = this.#arriving.pop()) {
      this.#leaving.push({ time: entry.time, combined: this.#join(this.#leaving.at(-1)?.combined, entry.value) });
    }
    this.#arrivingCombined = undefined;
  }

  #join(combined: number | undefined, value: number): number {
    return combined === undefined ? value : this.#combine(combined, value);
  }
}

import { reportError, reportRejection } from './report.js';
import { requireFunction } from './vibe-error.js';
import { type Handle, handleOf } from '../common/handle.js';

interface Entry<T> {
  listener: ((item: T) => unknown) | undefined;
}

/** Listeners that can harm neither the code that emits nor each other. */
export class Listeners<T> {
  // Replaced, never changed, so that listeners may come and go during an emit.
  #entries: readonly Entry<T>[] = [];
  readonly #source: string;

  constructor(source: string) {
    this.#source = source;
  }

  get isEmpty(): boolean {
    return this.#entries.length === 0;
  }

  add(listener: (item: T) => unknown): Handle {
    requireFunction(listener, 'A listener');
    const entry: Entry<T> = { listener };
    this.#entries = this.#entries.concat(entry);
    return handleOf(() => {
      entry.listener = undefined;
      this.#entries = this.#entries.filter((other) => other !== entry);
    });
  }

  emit(item: T): void {
    for (const { listener } of this.#entries) {
      try {
        reportRejection(listener?.(item), this.#source);
      } catch (error) {
        reportError(error, this.#source);
      }
    }
  }
}

import { now } from '../time/clock.js';
import { Distribution, type Values } from './distribution.js';

const MINUTE_MS = 60_000;

/** A minute that all histograms share. One timer marks its end, so that recording need not read a clock. */
class Minute {
  static #latest: Minute | undefined;

  static current(): Minute {
    const latest = Minute.#latest;
    if (latest && !latest.checkIsOver()) return latest;
    return (Minute.#latest = new Minute());
  }

  readonly startedAt = now();
  isOver = false;

  private constructor() {
    setTimeout(() => (this.isOver = true), MINUTE_MS).unref();
  }

  /** The timer is late in a process that was frozen, and the clock runs backwards when a test swaps it. */
  checkIsOver(): boolean {
    const age = now() - this.startedAt;
    return (this.isOver ||= age >= MINUTE_MS || age < 0);
  }

  get hasExpired(): boolean {
    return now() - this.startedAt >= 2 * MINUTE_MS;
  }
}

/** The values of this minute and of the one before. */
export class RecentWindow {
  minute = Minute.current();
  #current: Distribution | undefined;
  #previous: { readonly minute: Minute; readonly values: Distribution } | undefined;

  add(values: Values): void {
    values.addTo((this.#current ??= new Distribution()));
  }

  /** Starts the next minute. All that was recorded in this one must have been added. */
  turn(): void {
    this.#previous = this.#current && { minute: this.minute, values: this.#current };
    this.#current = undefined;
    this.minute = Minute.current();
  }

  read(): Distribution | undefined {
    if (this.#previous?.minute.hasExpired) this.#previous = undefined;
    if (!this.#previous || !this.#current) return this.#current ?? this.#previous?.values;
    const both = new Distribution();
    this.#previous.values.addTo(both);
    this.#current.addTo(both);
    return both;
  }
}

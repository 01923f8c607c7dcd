import { now } from '../time/clock.js';
import { after } from '../time/deadline.js';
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
    after(MINUTE_MS, () => (this.isOver = true));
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
  /** The values since the minute before began. It takes this minute's too, so that reading need merge nothing. */
  #longer: { readonly since: Minute; readonly values: Distribution } | undefined;

  add(values: Values): void {
    values.addTo((this.#current ??= new Distribution()));
    if (this.#longer) values.addTo(this.#longer.values);
  }

  /** Starts the next minute. All that was recorded in this one must have been added. */
  turn(): void {
    this.#longer = this.#current && { since: this.minute, values: this.#current };
    this.#current = undefined;
    this.minute = Minute.current();
  }

  read(): Distribution | undefined {
    if (this.#longer?.since.hasExpired) this.#longer = undefined;
    return this.#longer?.values ?? this.#current;
  }
}

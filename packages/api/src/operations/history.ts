import type { Turn } from '../time/clock.js';

/** How an operation depends on earlier samples. */
export interface Traits {
  /** The milliseconds that it looks back. */
  readonly window?: number;
  /** It compares each value with the one before. */
  readonly compares?: boolean;
  /** It divides by the time between the two. */
  readonly isRate?: boolean;
}

const SHORTEST_RATE_SPAN_MS = 25;

/**
 * What one link in a chain of operations has been given so far, and so whether its result can be trusted. All the
 * rules for windows, rates and restarted totals are here. A sampler only offers the history of its last link.
 */
export class History {
  readonly #traits: Traits;
  readonly #inputs: () => readonly (History | undefined)[];
  /** The first value since the last gap, and the latest one. */
  #since = -Infinity;
  #latest = -Infinity;
  #hasMissedOne = false;
  #hasNothingToCompare = false;
  #isJudged = false;
  #restarts = 0;

  constructor(traits: Traits, inputs: () => readonly (History | undefined)[] = () => []) {
    this.#traits = traits;
    this.#inputs = inputs;
  }

  /** Notes a value, and gives its time. That never runs backwards, though a round's planned time can. */
  noteValue({ at, interval }: Turn, isFirst: boolean): number {
    const { window = 0, compares = false } = this.#traits;
    const pause = at - this.#latest;
    this.#hasNothingToCompare = compares && isFirst;
    // A sample or two may fail, but a window that is half empty is not the one that the user asked for.
    const isGap = isFirst || pause > (this.#hasMissedOne ? window / 2 : Math.max(window, 1.5 * interval));
    this.#latest = Math.max(at, this.#latest);
    this.#hasMissedOne = false;
    if (isGap) this.#since = this.#latest;
    return this.#latest;
  }

  noteNoValue(): void {
    this.#hasMissedOne = true;
    this.#hasNothingToCompare = false;
  }

  /** For a total that fell. What comes after it must not be compared with what came before. */
  noteRestart(): void {
    this.#restarts++;
  }

  /** How often the totals up to here have restarted. */
  get restarts(): number {
    return this.#inputs().reduce((sum, input) => sum + (input?.restarts ?? 0), this.#restarts);
  }

  /** When the windows up to here are full. One starts to fill only once those before it have. */
  get fullAt(): number {
    const inputsFullAt = Math.max(...this.#inputs().map((input) => input?.fullAt ?? -Infinity));
    const { window } = this.#traits;
    return window ? Math.max(this.#since, inputsFullAt) + window : inputsFullAt;
  }

  /** Whether the last sample has no value only because a rate or a change needs a second one. */
  get isWarmingUp(): boolean {
    return this.#hasNothingToCompare || this.#inputs().some((input) => input?.isWarmingUp);
  }

  /** Tells the links up to here that a check depends on them. */
  expectJudging(): void {
    this.#isJudged = true;
    for (const input of this.#inputs()) input?.expectJudging();
  }

  /** Whether this link would take a rate over a moment, as at a flush just after a sample. That is only noise. */
  isTooSoon({ at, interval, isRequested }: Turn): boolean {
    const shortest = Math.min(interval / 2, this.#isJudged ? Infinity : SHORTEST_RATE_SPAN_MS);
    return this.#traits.isRate === true && !isRequested && Math.abs(at - this.#latest) < shortest;
  }

  /** The same for any link up to here. One rate does not hold back a whole merged probe, unless that is judged. */
  isAnyTooSoon(turn: Turn): boolean {
    const inputs = this.#inputs();
    if (inputs.length > 1 && !this.#isJudged) return false;
    return this.isTooSoon(turn) || inputs.some((input) => input?.isAnyTooSoon(turn));
  }
}

import { after } from '../time/deadline.js';
import { TimeSlice } from '../time/time-slice.js';
import type { Membership } from './types.js';

/** A member goes at the fifth sweep without a use, so it was idle for the whole time and at most a quarter more. */
const SWEEPS_IN_THE_TIME = 4;

/** What expiry needs of a family. */
export interface Sweepable<E> {
  memberships(): readonly E[];
  /** Sees to it that the member's next recording is told to `touch`. */
  awaitUse(entry: E): void;
  expire(entry: E): void;
}

/** Finds a family's idle members. It counts sweeps, so a use costs no read of the clock. */
export class Expiry<E extends Membership & { readonly isRemoved: boolean }> {
  readonly #family: Sweepable<E>;
  readonly #pause: number;
  /** By slot: the sweeps since the member's last use. */
  #idleSweeps: number[] = [];
  #isSweeping = false;

  constructor(family: Sweepable<E>, expireAfter: number) {
    this.#family = family;
    this.#pause = expireAfter / SWEEPS_IN_THE_TIME;
  }

  touch({ slot }: Membership): void {
    this.#idleSweeps[slot] = 0;
    if (!this.#isSweeping) this.#planSweep();
  }

  #planSweep(): void {
    this.#isSweeping = true;
    after(this.#pause, () => void this.#sweep());
  }

  async #sweep(): Promise<void> {
    const slice = new TimeSlice();
    for (const entry of this.#family.memberships()) {
      if (entry.isRemoved) continue;
      const idleSweeps = ++this.#idleSweeps[entry.slot]!;
      if (idleSweeps === 1) this.#family.awaitUse(entry);
      else if (idleSweeps > SWEEPS_IN_THE_TIME) this.#family.expire(entry);
      if (slice.isOver()) await slice.next();
    }
    // With no members there is no timer, so a family that the application has dropped can be collected.
    if (this.#family.memberships().length > 0) return this.#planSweep();
    this.#isSweeping = false;
    this.#idleSweeps = [];
  }
}

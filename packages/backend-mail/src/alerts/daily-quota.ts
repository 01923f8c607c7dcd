const HOUR_MS = 3_600_000;
const DAY_MS = 24 * HOUR_MS;

/**
 * Keeps the mails of any 24 hours within what a provider takes. Past the limit there is one digest an hour, and a
 * reserve for the kinds of event that are news, so that one flapping check does not delay every other alert.
 */
export class DailyQuota {
  readonly #limit: number;
  /** The mails of the last day, oldest first. */
  readonly #mails: { readonly at: number; readonly kinds: readonly string[]; readonly isExtra: boolean }[] = [];
  /** In how many of those each kind of event was. */
  readonly #mentions = new Map<string, number>();
  #extras = 0;
  #lastSentAt = -Infinity;

  constructor(limit: number) {
    this.#limit = limit;
  }

  allowsAlert(kind: string): boolean {
    return this.#hasRoom() || (!this.#mentions.has(kind) && this.#extras < Math.ceil(this.#limit / 5));
  }

  allowsDigest(): boolean {
    return this.#hasRoom() || this.#isHourOver();
  }

  /** Counts a mail that tells of these kinds of event. */
  spend(kinds: readonly string[]): void {
    const isExtra = !this.allowsDigest();
    const at = performance.now();
    if (isExtra) this.#extras++;
    else this.#lastSentAt = at;
    this.#mails.push({ at, kinds, isExtra });
    for (const kind of kinds) this.#mentions.set(kind, (this.#mentions.get(kind) ?? 0) + 1);
  }

  #isHourOver(): boolean {
    return performance.now() - this.#lastSentAt >= HOUR_MS;
  }

  #hasRoom(): boolean {
    while (this.#mails.length > 0 && performance.now() - this.#mails[0]!.at >= DAY_MS) {
      const { kinds, isExtra } = this.#mails.shift()!;
      if (isExtra) this.#extras--;
      for (const kind of kinds) {
        const left = this.#mentions.get(kind)! - 1;
        if (left > 0) this.#mentions.set(kind, left);
        else this.#mentions.delete(kind);
      }
    }
    return this.#mails.length < this.#limit;
  }
}

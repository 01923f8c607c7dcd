import type { DeliveryOutcome } from '@vibe/api';
import type { Outage, Refusal, Verdict } from '../server/answers.js';

/** Sums up the verdicts on requests that were made together, as one outcome for their queue. */
export class Tally {
  #outage: Outage | undefined;
  #dropped = 0;
  #reason = '';

  constructor(verdicts: readonly Verdict[]) {
    const outages = verdicts.filter((verdict) => verdict.kind === 'outage');
    [this.#outage] = outages.sort((a, b) => (b.after ?? 0) - (a.after ?? 0));
  }

  get hasOutage(): boolean {
    return this.#outage !== undefined;
  }

  /** Whether the request is done with. A retry cannot tell of a loss, so one with a loss is then made again. */
  settles(verdict: Verdict): boolean {
    if (verdict.kind !== 'receipt' || (verdict.dropped > 0 && this.hasOutage)) return false;
    if (verdict.dropped > 0) this.drop(verdict.dropped, verdict.reason);
    return true;
  }

  drop(lines: number, reason: string): void {
    this.#dropped += lines;
    this.#reason ||= reason;
  }

  /** Takes a refusal for which no line is to blame as an outage. */
  putOff({ advice }: Refusal): void {
    if (this.#dropped === 0) this.#outage ??= { kind: 'outage', reason: advice };
  }

  outcome<T>(rest: readonly T[]): DeliveryOutcome<T> {
    if (this.#dropped > 0) return { status: 'partial', dropped: this.#dropped, reason: this.#reason, rest };
    if (!this.#outage) return { status: 'unfinished', rest };
    return { status: 'retry', reason: this.#outage.reason, after: this.#outage.after ?? 0, rest };
  }
}

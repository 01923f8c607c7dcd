import { reportError } from '../errors/report.js';
import { VibeError } from '../errors/vibe-error.js';
import { now } from '../time/clock.js';

const REMINDER_MS = 60_000;
const LONGEST_REASON = 1000;

/** Tells of a queue's troubles: every loss with its count, and a lasting trouble once a minute. */
export class DeliveryReports {
  readonly #source: string;
  readonly #itemName: string;
  readonly #secrets: readonly RegExp[];
  #failure: { readonly reason: string; readonly at: number } | undefined;
  #overflow: { count: number; readonly since: number } | undefined;

  constructor(source: string, itemName: string, secrets: readonly string[]) {
    this.#source = source;
    this.#itemName = itemName;
    this.#secrets = secrets.filter(Boolean).map(patternFor);
  }

  failed(reason: string): void {
    if (this.#failure?.reason === reason && now() - this.#failure.at < REMINDER_MS) return;
    this.#failure = { reason, at: now() };
    this.#report('VIBE_DELIVERY_FAILED', 'Could not deliver, and will try again', reason);
  }

  answered(isDrained: boolean): void {
    this.#failure = undefined;
    if (isDrained) this.#reportOverflow();
  }

  refused(count: number, reason: string): void {
    this.#report('VIBE_DELIVERY_REFUSED', count > 0 ? `Dropped ${this.#amount(count)}` : 'Delivered in part', reason);
  }

  overflowed(count: number): void {
    if (this.#overflow) {
      this.#overflow.count += count;
      if (now() - this.#overflow.since >= REMINDER_MS) this.#reportOverflow();
    } else {
      this.#overflow = { count, since: now() };
      this.#report('VIBE_QUEUE_FULL', `The queue is full, so its oldest ${this.#itemName}s are being dropped`);
    }
  }

  flushTimedOut(): void {
    // A failure has been reported already, and slowness has not.
    if (!this.#failure)
      this.#report('VIBE_FLUSH_INCOMPLETE', 'The server had not taken everything by the deadline of a flush');
  }

  closed(abandoned: number): void {
    if (abandoned === 0) return this.#reportOverflow();
    const overflow = this.#overflow?.count ?? 0;
    this.#overflow = undefined;
    const parts = overflow > 0 ? ` (${overflow} to the queue's limit, ${abandoned} at the deadline)` : '';
    const reason = this.#failure?.reason ?? 'the server did not answer in time';
    this.#report('VIBE_DATA_LOST', `Closed, and lost ${this.#amount(overflow + abandoned)}${parts}`, reason);
  }

  addedAfterClose(count: number): void {
    this.#report('VIBE_DATA_LOST', `Lost ${this.#amount(count)} that came after closing`);
  }

  #reportOverflow(): void {
    const overflow = this.#overflow;
    this.#overflow = undefined;
    if (overflow) this.#report('VIBE_DATA_LOST', `Lost ${this.#amount(overflow.count)} to the queue's limit`);
  }

  #amount(count: number): string {
    return `${count} ${this.#itemName}${count === 1 ? '' : 's'}`;
  }

  #report(code: string, text: string, reason?: string): void {
    if (reason !== undefined) {
      const safe = this.#secrets.reduce((rest, secret) => rest.replace(secret, '***'), reason);
      // Servers tend to quote the input first and give their verdict last.
      const half = LONGEST_REASON / 2;
      text += `: ${safe.length > LONGEST_REASON ? `${safe.slice(0, half)} … ${safe.slice(-half)}` : safe}`;
    }
    reportError(new VibeError(code, text), this.#source);
  }
}

/** A short secret is blanked only as a whole word: else the gaps in ordinary words would spell it out. */
function patternFor(secret: string): RegExp {
  const literal = secret.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  return new RegExp(secret.length < 6 ? `(?<!\\w)${literal}(?!\\w)` : literal, 'g');
}

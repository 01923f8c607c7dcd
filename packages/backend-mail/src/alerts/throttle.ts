import { after } from '@vibe/api/backend';
import type { RateLimit } from '../settings.js';
import { type Alert, type Occurrence, toAlert } from './alert.js';
import { DailyQuota } from './daily-quota.js';
import { Digest, groupKey } from './digest.js';

export interface Mailer {
  /** While it is, more mails would only pile up. */
  isBehind(): boolean;
  sendAlert(alert: Alert): void;
  sendDigest(digest: Digest): void;
}

/** Lets events through as mails up to the limits, and folds the rest into at most one digest a period. */
export class Throttle {
  readonly #limit: RateLimit;
  readonly #quota: DailyQuota;
  readonly #mailer: Mailer;
  /** When the mails of the last period were sent, oldest first. */
  readonly #sentAt: number[] = [];
  #digest = new Digest();
  #stopWatching: (() => void) | undefined;
  /** What flooded the last digest stays folded for a period, which leaves the other mails for other news. */
  #storms = new Set<string>();
  #lastDigestAt = -Infinity;

  constructor(limit: RateLimit, dailyLimit: number, mailer: Mailer) {
    this.#quota = new DailyQuota(dailyLimit);
    this.#limit = limit;
    this.#mailer = mailer;
  }

  get hasDigest(): boolean {
    return this.#digest.count > 0;
  }

  add(occurrence: Occurrence): void {
    this.#sendDigestIfDue();
    const key = groupKey(occurrence.event.severity, occurrence.target.path);
    // An event does not overtake those of its kind: "resolved" must not come before the alert.
    const mustWait = this.#digest.has(key) || (this.#storms.has(key) && this.#isRecent(this.#lastDigestAt));
    if (!mustWait && this.#hasRoom() && this.#quota.allowsAlert(key)) {
      this.#sentAt.push(performance.now());
      this.#quota.spend([key]);
      this.#mailer.sendAlert(toAlert(occurrence));
    } else {
      this.#digest.add(occurrence);
      if (!this.#stopWatching) this.#watch();
    }
  }

  /** Sends what is folded now, unless the day's limit forbids it. */
  flush(): void {
    if (this.#quota.allowsDigest()) this.sendDigest();
  }

  /** Sends what is folded now, whatever the limits. */
  sendDigest(): void {
    if (!this.hasDigest) return;
    const digest = this.#digest;
    this.#digest = new Digest();
    this.#stopWatching?.();
    this.#stopWatching = undefined;
    this.#sentAt.push((this.#lastDigestAt = performance.now()));
    const { groups } = digest;
    this.#quota.spend(groups.map(({ severity, path }) => groupKey(severity, path)));
    const floods = groups.filter(({ count }) => count > this.#limit.mails);
    this.#storms = new Set(floods.map(({ severity, path }) => groupKey(severity, path)));
    if (digest.count === 1) this.#mailer.sendAlert(groups[0]!.latest);
    else this.#mailer.sendDigest(digest);
  }

  #watch(): void {
    this.#stopWatching = after(Math.min(this.#limit.periodMs / 4, 1000), () => {
      this.#watch();
      this.#sendDigestIfDue();
    });
  }

  #sendDigestIfDue(): void {
    if (this.hasDigest && !this.#isRecent(this.#lastDigestAt) && this.#hasRoom()) this.flush();
  }

  #hasRoom(): boolean {
    while (this.#sentAt.length > 0 && !this.#isRecent(this.#sentAt[0]!)) this.#sentAt.shift();
    return this.#sentAt.length < this.#limit.mails && !this.#mailer.isBehind();
  }

  #isRecent(time: number): boolean {
    return performance.now() - time < this.#limit.periodMs;
  }
}

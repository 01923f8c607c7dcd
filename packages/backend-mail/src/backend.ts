import {
  type EventKind,
  Probe,
  PushBackend,
  type SyncProbe,
  type Target,
  type VibeEvent,
  type Writer,
} from '@vibe/api';
import { rankOf } from './alerts/alert.js';
import { Throttle } from './alerts/throttle.js';
import { SettingsBuilder } from './builder.js';
import { Composer } from './rendering/composer.js';
import type { Settings } from './settings.js';
import { Outbox, QUEUE_LIMIT } from './smtp/outbox.js';

export type MailBackendBuilder = SettingsBuilder<MailBackend>;

/** A digest is one mail. So is a later copy for a recipient who was told to try again. */
export interface MailStats {
  /** Mails that the server has taken for at least one recipient. */
  readonly sent: number;
  /** Mails that are waiting or being sent, the digest that is being gathered included. */
  readonly queued: number;
  /** Mails that the server refused or deferred for a day, that passed the queue's limit, or that were left at the end. */
  readonly dropped: number;
  /** Tries that failed and were put off for another. */
  readonly retries: number;
}

/**
 * Mails events and alerts, and folds a storm of them into digests.
 * @example
 * MailBackend.builder().withSender('app@example.org').withSmtpServer('localhost').addRecipient('ops@example.org').build();
 */
export class MailBackend extends PushBackend {
  static builder(): MailBackendBuilder {
    return new SettingsBuilder((settings) => new MailBackend(settings));
  }

  /** How delivery is going. Export it like any other probe. */
  readonly stats: SyncProbe<MailStats>;
  readonly #minimumRank: number;
  readonly #outbox: Outbox;
  readonly #throttle: Throttle;

  private constructor(settings: Settings) {
    super({ name: 'Mail', flushTimeout: settings.flushTimeout });
    const composer = new Composer(settings.subject);
    const outbox = (this.#outbox = new Outbox(settings));
    // An outage then ends in a digest, and not in a flood of stale mails or a full queue.
    const longestBacklog = Math.min(Math.max(settings.rateLimit.mails, 10), QUEUE_LIMIT / 2);
    this.#minimumRank = rankOf(settings.minimumSeverity);
    this.#throttle = new Throttle(settings.rateLimit, settings.dailyLimit, {
      isBehind: () => outbox.backlog >= longestBacklog,
      sendAlert: (alert) => outbox.add(composer.alert(alert)),
      sendDigest: (digest) => outbox.add(composer.digest(digest)),
    });
    this.stats = Probe.of(() => {
      const { delivered, queued, dropped, retries } = outbox.stats;
      return { sent: delivered, queued: queued + Number(this.#throttle.hasDigest), dropped, retries };
    });
  }

  protected override openEvents(target: Target, kind: EventKind): Writer<VibeEvent<unknown>> {
    return {
      write: (event) => {
        if (rankOf(event.severity) >= this.#minimumRank) this.#throttle.add({ target, kind, event });
      },
    };
  }

  protected override deliver(timeLeft: number): Promise<void> {
    this.#throttle.flush();
    return this.#outbox.finish('flush', timeLeft);
  }

  protected override stop(timeLeft: number): Promise<void> {
    this.#throttle.sendDigest();
    return this.#outbox.finish('close', timeLeft);
  }
}

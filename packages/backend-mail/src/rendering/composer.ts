import { hostname } from 'node:os';
import { type Alert, shorten } from '../alerts/alert.js';
import type { Digest } from '../alerts/digest.js';
import { toHtml } from './html.js';
import type { Page } from './page.js';
import { alertPage, digestPage, STATE_PREFIXES } from './pages.js';
import { oneLine, type Subject } from './subject.js';
import { toText } from './text.js';

/** A header's line may have 998 characters. */
const LONGEST_HEADER = 500;

export interface Content {
  readonly subject: string;
  readonly text: string;
  readonly html: string;
  readonly headers: Readonly<Record<string, string>>;
}

/** Turns alerts and digests into the content of mails. */
export class Composer {
  readonly #subject: Subject;
  readonly #host = hostname();

  constructor(subject: Subject) {
    this.#subject = subject;
  }

  alert(alert: Alert): Content {
    return this.#compose(STATE_PREFIXES[alert.state], alert, 1, alertPage(alert, this.#host));
  }

  /** Its subject and headers are those of its first event of the highest severity, so that filters still apply. */
  digest(digest: Digest): Content {
    const [worst] = digest.groups[0]!.quotes;
    return this.#compose(`Digest of ${digest.count} events: `, worst, digest.count, digestPage(digest, this.#host));
  }

  #compose(prefix: string, alert: Alert, events: number, page: Page): Content {
    return {
      subject: prefix + this.#subject(alert, this.#host),
      text: toText(page),
      html: toHtml(page),
      headers: {
        'X-Vibe-Severity': alert.severity,
        'X-Vibe-Path': oneLine(shorten(alert.target.path, LONGEST_HEADER)),
        'X-Vibe-Events': `${events}`,
        // Keeps out-of-office replies away.
        'Auto-Submitted': 'auto-generated',
      },
    };
  }
}

import { after } from '@vibe/api/backend';
import type { SendMailOptions } from 'nodemailer';
import type { SmtpError } from './failures.js';
import type { Send } from './transport.js';

const HAND_OVER_TIMEOUT_MS = 30_000;
/** What RFC 5321 gives a server. It may well have stored the mail, so trying again sooner makes duplicates. */
const CONFIRMATION_TIMEOUT_MS = 10 * 60_000;

export type Ending = { readonly result: unknown } | { readonly error: SmtpError };

/** One try at sending a mail. */
export class Attempt {
  /** Never rejects. */
  readonly ending: Promise<Ending>;
  readonly #controller = new AbortController();
  #isHandedOver = false;

  constructor(send: Send, mail: SendMailOptions) {
    const { signal } = this.#controller;
    const giveUp = (reason: string) => () =>
      this.#controller.abort(Object.assign(new Error(reason), { isAfterHandOver: this.#isHandedOver }));
    let cancelDeadline = after(HAND_OVER_TIMEOUT_MS, giveUp('the server did not take the mail within 30 s'));
    const onHandedOver = (): void => {
      this.#isHandedOver = true;
      cancelDeadline();
      cancelDeadline = after(CONFIRMATION_TIMEOUT_MS, giveUp('the server did not confirm the mail within 10 min'));
    };
    this.ending = new Promise((resolve, reject) => {
      signal.addEventListener('abort', () => reject(signal.reason as Error));
      Promise.resolve(send({ ...mail, signal }, onHandedOver)).then(resolve, reject);
    })
      .then<Ending, Ending>(
        (result) => ({ result }),
        (error: SmtpError) => ({ error }),
      )
      .finally(() => cancelDeadline());
  }

  /** Whether the server may have the whole mail. */
  get isHandedOver(): boolean {
    return this.#isHandedOver;
  }

  readonly abort = (): void => this.#controller.abort();
}

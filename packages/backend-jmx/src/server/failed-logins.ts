import { reportError } from '@vibe/api';
import { after } from '@vibe/api/backend';
import { JmxError } from '../errors.js';

const QUIET_MS = 60_000;
const MAX_ADDRESSES = 5;

/** Reports the first failed login at once, and then a count each minute. A user name may be a mistyped password. */
export class FailedLogins {
  readonly #addresses = new Set<string>();
  #count = 0;
  #endQuiet: (() => void) | undefined;

  add(address: string): void {
    this.#count++;
    if (this.#addresses.size <= MAX_ADDRESSES) this.#addresses.add(address || 'an unknown address');
    if (!this.#endQuiet) this.#report();
  }

  /** Reports what has not been reported yet. */
  close(): void {
    this.#endQuiet?.();
    this.#report();
  }

  #report(): void {
    this.#endQuiet = undefined;
    if (this.#count === 0) return;
    const shown = [...this.#addresses].map((address, at) => (at < MAX_ADDRESSES ? address : 'others'));
    const message = `${this.#count === 1 ? 'A login' : `${this.#count} logins`} failed, from ${shown.join(', ')}`;
    this.#count = 0;
    this.#addresses.clear();
    this.#endQuiet = after(QUIET_MS, () => this.#report());
    reportError(new JmxError('ACCESS_DENIED', message), 'The JMX backend');
  }
}

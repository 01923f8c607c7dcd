import { JmxError } from '../errors.js';
import { sleepClock, threadIds } from './thread-info.js';

/** What Java calls contention monitoring: how long each thread has waited since it was switched on. */
export class WaitTimes {
  readonly isSupported = sleepClock(process.pid) !== undefined;
  #starts: Map<number, number | undefined> | undefined;

  isEnabled(): boolean {
    if (!this.isSupported) throw new JmxError('UNSUPPORTED', 'Only Linux tells how long a thread has waited');
    return this.#starts !== undefined;
  }

  setEnabled(enabled: boolean): void {
    if (enabled === this.isEnabled()) return;
    this.#starts = enabled ? new Map() : undefined;
    this.follow(threadIds());
  }

  /** Forgets the threads that have ended. A new one counts from here. */
  follow(ids: readonly number[]): void {
    const starts = this.#starts;
    if (starts) this.#starts = new Map(ids.map((id) => [id, starts.get(id) ?? sleepClock(id)]));
  }

  /** In milliseconds. */
  of(id: number): number | undefined {
    const start = this.#starts?.get(id);
    const now = start === undefined ? undefined : sleepClock(id);
    return now === undefined ? undefined : Math.max(Math.round(now - start!), 0);
  }
}

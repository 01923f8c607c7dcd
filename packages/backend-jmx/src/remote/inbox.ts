import { performance } from 'node:perf_hooks';
import { after } from '@vibe/api/backend';
import { JmxError } from '../errors.js';
import type { ObjectName } from '../names/object-name.js';
import type { MBeanNotification } from '../server/bean.js';
import { UNREGISTERED } from '../server/delegate.js';
import type { NotificationFilter } from './filters.js';
import { MAX_LISTENERS, type Listener, type NotificationHub } from './notification-hub.js';

const MAX_BATCH = 250;
const MAX_POLL_MS = 60_000;
const MAX_CATCH_UP_MS = 1000;
const MAX_LISTENERS_PER_LOGIN = 1000;

export interface Batch {
  /** A client reports as lost however far this lies beyond the number it asked for. */
  readonly earliest: number;
  readonly next: number;
  readonly notifications: readonly { readonly id: number; readonly notification: MBeanNotification }[];
}

/** The listeners of one login. */
export class Inbox {
  readonly #hub: NotificationHub;
  readonly #listeners = new Map<number, Listener>();
  readonly #polls = new Set<() => void>();
  readonly #catchingUp = new Set<() => void>();
  /** Where the last fetch began. The client has handled all before it. */
  #handled = Infinity;
  #lastHeardOrWoken = -Infinity;
  #closed = false;

  constructor(hub: NotificationHub) {
    this.#hub = hub;
  }

  /**
   * On hearing that a bean is gone, the JDK's client drops all its listeners of that name, even those of a successor.
   * So a new listener first waits a while for such news to have been handled.
   */
  async catchUp(names: readonly ObjectName[], gone: AbortSignal): Promise<void> {
    const wanted = new Set(names.map(({ canonical }) => canonical));
    const isBehind = (): boolean =>
      [...this.#hub.buffer.from(this.#handled)].some(
        ([, { source, notification }]) =>
          notification.type === UNREGISTERED &&
          wanted.has(notification.mbeanName?.canonical ?? '') &&
          [...source.listeners].some(({ inbox, accepts }) => inbox === this && accepts(notification)),
      );
    // A client that has no listeners left stops fetching, so a long silence is not waited for.
    const deadline = this.#lastHeardOrWoken + MAX_CATCH_UP_MS;
    while (isBehind() && performance.now() < deadline && !gone.aborted) {
      await this.#wait(this.#catchingUp, deadline - performance.now(), gone);
    }
  }

  /** Adds all or none, and returns their ids. The names are of registered beans. */
  add(wanted: readonly { name: ObjectName; accepts: NotificationFilter }[]): number[] {
    if (this.#closed || wanted.length > Math.min(this.#hub.room, MAX_LISTENERS_PER_LOGIN - this.#listeners.size)) {
      const limits = `${MAX_LISTENERS_PER_LOGIN} for a client and ${MAX_LISTENERS} in all`;
      throw new JmxError('INVALID_ARGUMENT', `There are too many listeners. The limits are ${limits}.`);
    }
    return wanted.map(({ name, accepts }) => {
      const listener = this.#hub.add(name, accepts, this);
      this.#listeners.set(listener.id, listener);
      return listener.id;
    });
  }

  remove(name: ObjectName, ids: readonly number[]): void {
    const listeners = ids.map((id) => this.#listeners.get(id)).filter((found) => found?.source.name.matches(name));
    for (const listener of listeners) this.#remove(listener!);
    if (listeners.length < ids.length) throw new JmxError('LISTENER_NOT_FOUND', 'Listener not found');
  }

  /** Waits for a notification from number `from` on; a negative one means from now. Undefined once closed. */
  async fetch(from: number, max: number, timeoutMs: number, gone: AbortSignal): Promise<Batch | undefined> {
    const { buffer } = this.#hub;
    if (from < 0) from = buffer.next;
    // A number from before a restart of this process.
    if (from > buffer.next) from = buffer.earliest;
    this.#handled = from;
    this.#lastHeardOrWoken = performance.now();
    for (const wake of this.#catchingUp) wake();
    // What was queued for a bean that is gone has been delivered by now.
    for (const listener of this.#listeners.values()) {
      if ((listener.source.endedAt ?? Infinity) <= from) this.#remove(listener);
    }
    const batch = this.#collect(from, max);
    if (batch.notifications.length > 0 || batch.earliest > from || max <= 0 || timeoutMs <= 0) return batch;

    const wokenAt = await this.#wait(this.#polls, Math.min(timeoutMs, MAX_POLL_MS), gone);
    if (this.#closed) return undefined;
    // Nothing before `wokenAt` was for this client, so the part of it that left the buffer is no loss.
    return { ...this.#collect(wokenAt, max), earliest: from + Math.max(0, buffer.earliest - wokenAt) };
  }

  wake(): void {
    if (this.#polls.size > 0) this.#lastHeardOrWoken = performance.now();
    for (const wake of this.#polls) wake();
  }

  close({ expired }: { expired: boolean }): void {
    this.#closed = true;
    for (const listener of this.#listeners.values()) {
      listener.source.orphaned ||= expired;
      this.#remove(listener);
    }
    this.wake();
  }

  #remove(listener: Listener): void {
    this.#listeners.delete(listener.id);
    this.#hub.remove(listener);
    for (const wake of this.#catchingUp) wake();
  }

  #collect(from: number, max: number): Batch {
    const { buffer } = this.#hub;
    const notifications: Batch['notifications'][number][] = [];
    for (const [number, { source, notification }] of buffer.from(from)) {
      if (notifications.length >= Math.min(max, MAX_BATCH))
        return { earliest: buffer.earliest, next: number, notifications };
      for (const { id, inbox, accepts } of source.listeners) {
        if (inbox === this && accepts(notification)) notifications.push({ id, notification });
      }
    }
    return { earliest: buffer.earliest, next: buffer.next, notifications };
  }

  /** Resolves with the buffer's next number at the moment the wait ended. */
  #wait(waiting: Set<() => void>, timeoutMs: number, gone: AbortSignal): Promise<number> {
    return new Promise((resolve) => {
      const wake = (): void => {
        cancel();
        gone.removeEventListener('abort', wake);
        waiting.delete(wake);
        resolve(this.#hub.buffer.next);
      };
      const cancel = after(timeoutMs, wake);
      gone.addEventListener('abort', wake);
      waiting.add(wake);
    });
  }
}

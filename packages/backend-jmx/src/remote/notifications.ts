import { JmxError } from '../errors.js';
import type { ObjectName } from '../names/object-name.js';
import type { MBeanNotification } from '../server/bean.js';
import type { MBeanConnection, MBeanSubscription } from '../server/connection.js';
import { DELEGATE_NAME, UNREGISTERED } from '../server/delegate.js';
import { NotificationBuffer } from '../server/notification-buffer.js';
import type { NotificationFilter } from './filters.js';

const BUFFER_SIZE = 1000;
const MAX_BATCH = 250;
const MAX_POLL_MS = 60_000;
const MAX_LISTENERS_PER_LOGIN = 1000;
const MAX_LISTENERS = 10_000;

/** One registration of a bean that clients listen to. */
interface Source {
  readonly name: ObjectName;
  readonly subscription: MBeanSubscription;
  readonly listeners: Set<Listener>;
  /** A listening login expired. Its client may come back for what it missed, so all is buffered from then on. */
  orphaned: boolean;
  /** The buffer's next number when the bean was unregistered. */
  endedAt?: number;
}

interface Listener {
  readonly id: number;
  readonly source: Source;
  readonly accepts: NotificationFilter;
  readonly inbox: Inbox;
}

export interface Batch {
  /** A client reports as lost however far this lies beyond the number it asked for. */
  readonly earliest: number;
  readonly next: number;
  readonly notifications: readonly { readonly id: number; readonly notification: MBeanNotification }[];
}

/** One buffer for all logins: a client whose login expired logs in again and polls on from its old number. */
export class NotificationHub {
  readonly buffer = new NotificationBuffer<{ source: Source; notification: MBeanNotification }>(BUFFER_SIZE);
  readonly #server: MBeanConnection;
  readonly #sources = new Map<string, Source>();
  #removals: MBeanSubscription | undefined;
  #listeners = 0;
  #lastId = 0;

  constructor(server: MBeanConnection) {
    this.#server = server;
  }

  get room(): number {
    return MAX_LISTENERS - this.#listeners;
  }

  add(name: ObjectName, accepts: NotificationFilter, inbox: Inbox): Listener {
    const source = this.#sources.get(name.canonical) ?? this.#follow(name);
    const listener = { id: (this.#lastId = (this.#lastId + 1) | 0), source, accepts, inbox };
    source.listeners.add(listener);
    this.#listeners++;
    return listener;
  }

  remove(listener: Listener): void {
    const { source } = listener;
    if (source.listeners.delete(listener)) this.#listeners--;
    if (source.listeners.size === 0 && !source.orphaned) this.#forget(source);
  }

  close(): void {
    for (const source of this.#sources.values()) this.#forget(source);
  }

  #follow(name: ObjectName): Source {
    const subscription = this.#server.addListener(name, (notification) => this.#receive(source, notification));
    const source: Source = { name, subscription, listeners: new Set(), orphaned: false };
    this.#sources.set(name.canonical, source);
    this.#removals ??= this.#server.addListener(DELEGATE_NAME, ({ type, mbeanName }) => {
      const removed = type === UNREGISTERED && mbeanName && this.#sources.get(mbeanName.canonical);
      if (removed) this.#forget(removed);
    });
    return source;
  }

  #forget(source: Source): void {
    if (source.endedAt !== undefined) return;
    source.endedAt = this.buffer.next;
    source.subscription.release();
    this.#sources.delete(source.name.canonical);
    if (this.#sources.size > 0) return;
    this.#removals?.release();
    this.#removals = undefined;
  }

  /** What no filter accepts is not buffered, so it cannot push out what somebody waits for. */
  #receive(source: Source, notification: MBeanNotification): void {
    let wanted = source.orphaned;
    for (const { accepts, inbox } of source.listeners) {
      if (!accepts(notification)) continue;
      wanted = true;
      inbox.wake();
    }
    if (wanted) this.buffer.push({ source, notification });
  }
}

/** The listeners of one login. */
export class Inbox {
  readonly #hub: NotificationHub;
  readonly #listeners = new Map<number, Listener>();
  readonly #polls = new Set<() => void>();
  #closed = false;

  constructor(hub: NotificationHub) {
    this.#hub = hub;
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
    // What was queued for a bean that is gone has been delivered by now.
    for (const listener of this.#listeners.values()) {
      if ((listener.source.endedAt ?? Infinity) <= from) this.#remove(listener);
    }
    const batch = this.#collect(from, max);
    if (batch.notifications.length > 0 || batch.earliest > from || max <= 0 || timeoutMs <= 0) return batch;

    const wokenAt = await this.#wait(Math.min(timeoutMs, MAX_POLL_MS), gone);
    if (this.#closed) return undefined;
    // Nothing before `wokenAt` was for this client, so the part of it that left the buffer is no loss.
    return { ...this.#collect(wokenAt, max), earliest: from + Math.max(0, buffer.earliest - wokenAt) };
  }

  wake(): void {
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
  #wait(timeoutMs: number, gone: AbortSignal): Promise<number> {
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        gone.removeEventListener('abort', wake);
        this.#polls.delete(wake);
        resolve(this.#hub.buffer.next);
      };
      const timer = setTimeout(wake, timeoutMs).unref();
      gone.addEventListener('abort', wake);
      this.#polls.add(wake);
    });
  }
}

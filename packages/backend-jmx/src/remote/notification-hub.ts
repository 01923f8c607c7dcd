import type { Handle } from '@vibe/api';
import type { ObjectName } from '../names/object-name.js';
import type { MBeanNotification } from '../server/bean.js';
import type { MBeanConnection } from '../server/connection.js';
import { DELEGATE_NAME, UNREGISTERED } from '../server/delegate.js';
import { NotificationBuffer } from '../server/notification-buffer.js';
import type { NotificationFilter } from './filters.js';

const BUFFER_SIZE = 1000;
export const MAX_LISTENERS = 10_000;

/** One registration of a bean that clients listen to. */
interface Source {
  readonly name: ObjectName;
  readonly subscription: Handle;
  readonly listeners: Set<Listener>;
  /** A listening login expired. Its client may come back for what it missed, so all is buffered from then on. */
  orphaned: boolean;
  /** The buffer's next number when the bean was unregistered. */
  endedAt?: number;
}

interface Recipient {
  wake(): void;
}

export interface Listener {
  readonly id: number;
  readonly source: Source;
  readonly accepts: NotificationFilter;
  readonly inbox: Recipient;
}

/** One buffer for all logins: a client whose login expired logs in again and polls on from its old number. */
export class NotificationHub {
  readonly buffer = new NotificationBuffer<{ source: Source; notification: MBeanNotification }>(BUFFER_SIZE);
  readonly #server: MBeanConnection;
  readonly #sources = new Map<string, Source>();
  #removals: Handle | undefined;
  #listeners = 0;
  #lastId = 0;

  constructor(server: MBeanConnection) {
    this.#server = server;
  }

  get room(): number {
    return MAX_LISTENERS - this.#listeners;
  }

  add(name: ObjectName, accepts: NotificationFilter, inbox: Recipient): Listener {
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

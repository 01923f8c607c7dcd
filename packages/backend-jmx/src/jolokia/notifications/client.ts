import type { ServerResponse } from 'node:http';
import { after } from '@vibe/api/backend';
import { excerpt, JmxError } from '../../errors.js';
import type { ObjectName } from '../../names/object-name.js';
import type { MBeanConnection } from '../../server/connection.js';
import { badRequest } from '../failure.js';
import type { Json, JsonObject } from '../json.js';
import type { Options } from '../options.js';
import { EventStream } from './event-stream.js';
import { Subscription, type SubscriptionDetails } from './subscription.js';

const MAX_LISTENERS = 100;
const IDLE_MS = 5 * 60_000;

/** A registered client of notifications. It expires unless it is heard from, or has a stream open. */
export class NotificationClient {
  readonly #subscriptions = new Map<string, Subscription>();
  readonly #onExpiry: () => void;
  #cancelExpiry: (() => void) | undefined;
  #stream: EventStream | undefined;
  #handles = 0;

  constructor(onExpiry: () => void) {
    this.#onExpiry = onExpiry;
    this.#cancelExpiry = after(IDLE_MS, onExpiry);
  }

  touch(): void {
    if (!this.#cancelExpiry) return;
    this.#cancelExpiry();
    this.#cancelExpiry = after(IDLE_MS, this.#onExpiry);
  }

  add(connection: MBeanConnection, name: ObjectName, details: SubscriptionDetails): string {
    if (this.#subscriptions.size >= MAX_LISTENERS) {
      throw badRequest(`A client has at most ${MAX_LISTENERS} listeners. Remove one, or listen to a pattern.`);
    }
    if (!name.isPattern && !connection.peekMBeanInfo(name).notifications) {
      throw badRequest(`${excerpt(String(name))} sends no notifications`);
    }
    const subscription = new Subscription(String(++this.#handles), details);
    subscription.listening = connection.addListener(name, (notification) => {
      subscription.offer(notification);
      if (details.mode === 'sse') this.#stream?.wake();
    });
    this.#subscriptions.set(subscription.handle, subscription);
    return subscription.handle;
  }

  remove(handle: string): void {
    this.subscription(handle).listening?.release();
    this.#subscriptions.delete(handle);
  }

  subscription(handle: string): Subscription {
    const subscription = this.#subscriptions.get(handle);
    if (!subscription) throw new JmxError('LISTENER_NOT_FOUND', `No listener has the handle ${excerpt(handle)}`);
    return subscription;
  }

  list(): JsonObject {
    return Object.fromEntries(Array.from(this.#subscriptions, ([handle, { details }]) => [handle, details]));
  }

  /** A client has one stream, so a new one ends the one before. */
  open(response: ServerResponse, options: Options): void {
    this.#stream?.close();
    this.#stream = new EventStream(
      response,
      () => this.#takeEvents(options),
      () => this.touch(),
    );
  }

  close(): void {
    this.#cancelExpiry?.();
    this.#cancelExpiry = undefined;
    this.#stream?.close();
    for (const handle of this.#subscriptions.keys()) this.remove(handle);
  }

  *#takeEvents(options: Options): Generator<Json> {
    for (const subscription of this.#subscriptions.values()) {
      if (subscription.details.mode === 'sse' && subscription.hasWaiting) yield subscription.take(options);
    }
  }
}

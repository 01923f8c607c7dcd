import type { Handle } from '@vibe/api';
import type { MBeanNotification } from '../../server/bean.js';
import { NotificationBuffer } from '../../server/notification-buffer.js';
import { javaTypeName } from '../../server/types.js';
import type { Json, JsonObject } from '../json.js';
import type { Options } from '../options.js';
import { toJson } from '../to-json.js';

export const MAX_WAITING = 1000;

export interface SubscriptionDetails extends JsonObject {
  readonly mbean: string;
  readonly mode: 'pull' | 'sse';
  /** Prefixes of the types wanted. Absent for all. */
  readonly filter?: readonly string[];
  readonly config?: Json;
  readonly handback?: Json;
}

/** One listener of one client, and the notifications that wait to be taken. */
export class Subscription {
  readonly handle: string;
  readonly details: SubscriptionDetails;
  listening?: Handle;
  #waiting = new NotificationBuffer<MBeanNotification>(MAX_WAITING);

  constructor(handle: string, details: SubscriptionDetails) {
    this.handle = handle;
    this.details = details;
  }

  get hasWaiting(): boolean {
    return this.#waiting.next > 0;
  }

  offer(notification: MBeanNotification): void {
    const wanted = this.details.filter?.some((prefix) => notification.type.startsWith(prefix)) ?? true;
    if (wanted) this.#waiting.push(notification);
  }

  /** All that waits, and how many were lost since the last time. */
  take(options: Options): JsonObject {
    const waiting = this.#waiting;
    this.#waiting = new NotificationBuffer(MAX_WAITING);
    const notifications = Array.from(waiting.from(0), ([, notification]) => notificationToJson(notification, options));
    return { handle: this.handle, handback: this.details.handback ?? null, dropped: waiting.earliest, notifications };
  }
}

function notificationToJson(notification: MBeanNotification, options: Options): JsonObject {
  const { type, message, sequenceNumber, time, source, userData, mbeanName, change } = notification;
  return {
    type,
    message,
    sequenceNumber,
    timeStamp: time,
    source: toJson('objectName', source, options),
    userData: toJson('any', userData, options),
    mBeanName: mbeanName && toJson('objectName', mbeanName, options),
    ...(change && {
      attributeName: change.attribute,
      attributeType: javaTypeName(change.type),
      oldValue: toJson(change.type, change.oldValue, options),
      newValue: toJson(change.type, change.newValue, options),
    }),
  };
}

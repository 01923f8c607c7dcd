import type { Handle } from '@vibe/api';
import { invalid } from '../errors.js';
import type { ObjectName } from '../names/object-name.js';
import type { MBeanNotification } from '../server/bean.js';
import type { MBeanServer } from '../server/mbean-server.js';
import type { ExportedBean } from './exported-bean.js';
import { checkOptions } from './members.js';
import { inDomain } from './naming.js';

export interface NotificationListenerOptions<H = undefined> {
  /** Prefixes of the types wanted, or a test. Defaults to all. */
  readonly filter?: readonly string[] | ((notification: MBeanNotification) => boolean);
  /** Passed to the listener with each notification. */
  readonly handback?: H;
}

export type NotificationListener<H = undefined> = (notification: MBeanNotification, handback: H) => unknown;

/** Takes the notifications of the beans that a listener asked for to it, whenever those beans come. */
export class NotificationRoute<H> {
  readonly #targets: readonly (string | ObjectName)[];
  readonly #deliver: (notification: MBeanNotification) => unknown;
  readonly #subscriptions = new Map<ExportedBean, Handle>();

  constructor(
    targets: readonly (string | ObjectName)[],
    listener: NotificationListener<H>,
    options: NotificationListenerOptions<H>,
    defaultDomain: string,
  ) {
    checkOptions('addNotificationListener()', options, ['filter', 'handback']);
    const { filter = [''], handback } = options;
    if (typeof listener !== 'function') throw invalid('addNotificationListener() takes a function as its listener.');
    if (typeof filter !== 'function' && !Array.isArray(filter))
      throw invalid('A filter is a function, or an array of types.');
    const prefixes = filter as readonly string[];
    const wants =
      typeof filter === 'function'
        ? filter
        : ({ type }: MBeanNotification) => prefixes.some((prefix) => type.startsWith(prefix));
    this.#deliver = (notification) => wants(notification) && listener(notification, handback as H);
    // A text that looks like a name may be a key as well.
    this.#targets = targets.flatMap((target) =>
      typeof target === 'string' && !/[:=]/.test(target) ? [target] : [String(target), inDomain(target, defaultDomain)],
    );
  }

  attach(server: MBeanServer, bean: ExportedBean): void {
    const isWanted = this.#targets.some((target) =>
      typeof target === 'string' ? target === '*' || target === bean.key : target.matches(bean.name),
    );
    if (isWanted) this.#subscriptions.set(bean, server.addListener(bean.name, this.#deliver));
  }

  detach(bean: ExportedBean): void {
    this.#subscriptions.get(bean)?.release();
    this.#subscriptions.delete(bean);
  }

  close(): void {
    for (const bean of this.#subscriptions.keys()) this.detach(bean);
  }
}

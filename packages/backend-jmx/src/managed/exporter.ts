import { type Handle, handleOf, reportError } from '@vibe/api';
import { isThenable } from '@vibe/api/backend';
import { excerpt, invalid, JmxError } from '../errors.js';
import type { ObjectName } from '../names/object-name.js';
import type { MBeanRegistration } from '../server/bean.js';
import { DELEGATE_NAME } from '../server/delegate.js';
import type { MBeanServer } from '../server/mbean-server.js';
import { detect, membersOf, type AutodetectOptions, type Member } from './autodetect.js';
import type { ManagedDescription } from './description.js';
import { ExportedBean } from './exported-bean.js';
import { rulesOf, type ExporterRules, type MBeanExporterOptions } from './exporter-options.js';
import {
  NotificationRoute,
  type NotificationListener,
  type NotificationListenerOptions,
} from './notification-route.js';
import { BeanSource, prepare, toSource } from './source.js';

/** Hears of each bean of an exporter, also when someone else unregisters or replaces it. */
export interface MBeanExporterListener {
  registered?(name: ObjectName): unknown;
  unregistered?(name: ObjectName): unknown;
}

/**
 * Registers ordinary objects as MBeans.
 *
 * @example
 * new MBeanExporter(jmx.server).register(pool, {
 *   objectName: 'shop:name=Pool',
 *   attributes: { size: { type: 'int', writable: true } },
 * });
 */
export class MBeanExporter implements Disposable {
  readonly #server: MBeanServer;
  readonly #rules: ExporterRules;
  /** By canonical name. */
  readonly #beans = new Map<string, ExportedBean>();
  readonly #listeners = new Set<{ readonly listener: MBeanExporterListener }>();
  readonly #routes = new Set<NotificationRoute<unknown>>();

  constructor(server: MBeanServer, options: MBeanExporterOptions = {}) {
    if (typeof server?.register !== 'function') throw invalid('An MBeanExporter takes a server, such as jmx.server.');
    this.#server = server;
    this.#rules = rulesOf(options, server.defaultDomain);
  }

  /** Stands for the object that `factory` makes at the bean's first use. Pass it wherever an object is taken. */
  static lazy<T extends object>(factory: () => T | PromiseLike<T>, description?: ManagedDescription<T>): object {
    if (typeof factory !== 'function') throw invalid('lazy() takes a function that makes the object.');
    return new BeanSource({ factory }, description);
  }

  /** Stands for an object together with its description, in a map of beans. */
  static described<T extends object>(object: T, description: ManagedDescription<T>): object {
    return toSource(object, description);
  }

  /** Under `onExisting: 'ignore'`, the registration of a name that is taken does nothing. */
  register<T extends object>(object: T, description?: ManagedDescription<T>): MBeanRegistration {
    return this.#registerAll([[undefined, toSource(object, description)]])[0]!;
  }

  /** Registers all the objects of a record, a `Map` or an array, or none if one of them cannot be. */
  registerAll(beans: object): MBeanRegistration[] {
    return this.#registerAll(membersOf(beans));
  }

  /** Registers the manageable objects of a container or a module, all or none, but for those it has already. */
  autodetect(container: object, options: AutodetectOptions = {}): MBeanRegistration[] {
    const known = Array.from(this.#beans.values(), ({ origin }) => origin);
    return this.#registerAll(detect(container, options, this.#rules.assembler, known));
  }

  addListener(listener: MBeanExporterListener): Handle {
    if (typeof (listener?.registered ?? listener?.unregistered) !== 'function') {
      throw invalid('addListener() takes an object with registered(name), unregistered(name) or both.');
    }
    const entry = { listener };
    this.#listeners.add(entry);
    return handleOf(() => this.#listeners.delete(entry));
  }

  /** Listens to this exporter's beans, present and future, by name, by pattern, by key, or all with `*`. */
  addNotificationListener<H = undefined>(
    beans: string | ObjectName | readonly (string | ObjectName)[],
    listener: NotificationListener<H>,
    options: NotificationListenerOptions<H> = {},
  ): Handle {
    const route = new NotificationRoute([beans].flat(), listener, options, this.#rules.defaultDomain);
    this.#routes.add(route);
    for (const bean of this.#beans.values()) route.attach(this.#server, bean);
    return handleOf(() => {
      this.#routes.delete(route);
      route.close();
    });
  }

  /** Unregisters all that this exporter registered, and nothing else, then drops its listeners. */
  destroy(): void {
    for (const { registration } of [...this.#beans.values()].reverse()) registration.unregister();
    this.#listeners.clear();
    this.#routes.clear();
  }

  [Symbol.dispose](): void {
    this.destroy();
  }

  #registerAll(members: readonly Member[]): MBeanRegistration[] {
    const beans = members.map(([key, value]) => new ExportedBean(prepare(toSource(value), key, this.#rules)));
    const chosen = this.#applyPolicy(beans);
    this.#greetAll(chosen);
    for (const bean of chosen) {
      if (this.#rules.onExisting === 'replace' && this.#server.isRegistered(bean.name))
        this.#server.unregister(bean.name);
      bean.enter(this.#server, () => this.#forget(bean));
      this.#beans.set(bean.name.canonical, bean);
      for (const route of this.#routes) route.attach(this.#server, bean);
    }
    for (const { name } of chosen) this.#tell('registered', name);
    return beans.map(({ registration }) => registration);
  }

  /** The beans that get their names. */
  #applyPolicy(beans: readonly ExportedBean[]): ExportedBean[] {
    const { onExisting } = this.#rules;
    const chosen = new Map<string, ExportedBean>();
    for (const bean of beans) {
      const { name } = bean;
      const isTaken = chosen.has(name.canonical) || this.#server.isRegistered(name);
      if (isTaken && onExisting === 'ignore') continue;
      if (isTaken && (onExisting === 'fail' || DELEGATE_NAME.matches(name))) {
        const mend = "Use another name, or give the exporter uniqueNames, or onExisting: 'replace' or 'ignore'.";
        throw new JmxError('INSTANCE_EXISTS', `The name ${excerpt(String(name))} is taken. ${mend}`);
      }
      chosen.set(name.canonical, bean);
    }
    return [...chosen.values()];
  }

  #greetAll(beans: readonly ExportedBean[]): void {
    const greeted: ExportedBean[] = [];
    try {
      for (const bean of beans) {
        // An object that replaces itself must hear that it goes before it hears that it comes.
        const former = this.#beans.get(bean.name.canonical);
        if (former?.origin === bean.origin) former.registration.unregister();
        bean.greet();
        greeted.push(bean);
      }
    } catch (error) {
      for (const bean of greeted) bean.dismiss();
      throw error;
    }
  }

  #forget(bean: ExportedBean): void {
    this.#beans.delete(bean.name.canonical);
    for (const route of this.#routes) route.detach(bean);
    this.#tell('unregistered', bean.name);
  }

  #tell(event: keyof MBeanExporterListener, name: ObjectName): void {
    const report = (error: unknown): void => reportError(error, 'A listener of an MBeanExporter');
    for (const { listener } of [...this.#listeners]) {
      try {
        const result = listener[event]?.(name);
        if (isThenable(result)) result.then(undefined, report);
      } catch (error) {
        report(error);
      }
    }
  }
}

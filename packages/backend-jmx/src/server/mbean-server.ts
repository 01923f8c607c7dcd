import { type Handle, handleOf, reportError, TimeSlice } from '@vibe/api';
import { type ExportBacklog, isThenable } from '@vibe/api/backend';
import { excerpt, isCausedBy, JmxError, messageOf } from '../errors.js';
import { ObjectName } from '../names/object-name.js';
import {
  ATTRIBUTE_CHANGE,
  type MBean,
  type MBeanInfo,
  type MBeanNotification,
  type MBeanRegistration,
} from './bean.js';
import type { AttributeResult, MBeanConnection, TypedValue } from './connection.js';
import { createDelegate, DELEGATE_NAME, REGISTERED, UNREGISTERED } from './delegate.js';
import { currentInfo, freshInfo, invokeOperation, readAttribute, writeAttribute } from './members.js';
import type { MBeanType, MBeanValue } from './types.js';
import { conform } from './values.js';

/** A notification's data is copied on the application's own path, and a thousand of them may be buffered. */
const MAX_USER_DATA_PARTS = 1000;

interface Listening {
  readonly pattern: ObjectName;
  readonly listener: (notification: MBeanNotification) => unknown;
}

interface Entry {
  readonly name: ObjectName;
  readonly bean: MBean;
  sent: number;
  listeners?: Set<Listening>;
}

type Details = Partial<Pick<MBeanNotification, 'userData' | 'change' | 'mbeanName'>>;

/** Holds MBeans by name. Code in the process may do anything with it; remote clients get a guarded view. */
export class MBeanServer implements MBeanConnection {
  readonly defaultDomain: string = 'DefaultDomain';
  /** @internal The exports whose beans have yet to come or go. Whatever looks for beans catches up first. */
  backlog: ExportBacklog | undefined;
  readonly #entries = new Map<string, Entry>();
  /** By the names as they were written, which clients mostly repeat. Finding a bean here spares parsing its name. */
  readonly #asWritten = new Map<string, Entry>();
  readonly #patternListeners = new Set<Listening>();
  readonly #delegate: Entry = { name: DELEGATE_NAME, bean: createDelegate(), sent: 0 };

  constructor() {
    this.#entries.set(DELEGATE_NAME.canonical, this.#delegate);
  }

  /** Throws if the name is malformed, a pattern, or taken. */
  register(objectName: string | ObjectName, bean: MBean): MBeanRegistration {
    const name = this.#resolve(objectName);
    const shown = excerpt(String(name));
    if (name.isPattern) {
      throw new JmxError('MALFORMED_NAME', `${shown} is a pattern. Put values with * or ? through ObjectName.quote().`);
    }
    if (this.#entries.has(name.canonical)) {
      throw new JmxError('INSTANCE_EXISTS', `${shown} is registered already. Unregister it, or use another name.`);
    }
    if (typeof bean?.getMBeanInfo !== 'function' || typeof bean.getAttribute !== 'function') {
      const mend = 'Register other objects through an MBeanExporter.';
      throw new JmxError('INVALID_ARGUMENT', `${shown} needs getMBeanInfo() and getAttribute(). ${mend}`);
    }
    const entry: Entry = { name, bean, sent: 0 };
    const registration = this.#registrationOf(entry);
    bean.onRegister?.(registration);
    this.#entries.set(name.canonical, entry);
    this.#asWritten.set(String(name), entry);
    this.#send(this.#delegate, REGISTERED, '', () => ({ mbeanName: name }));
    return registration;
  }

  /** Removes a bean, whoever registered it. */
  unregister(name: string | ObjectName): void {
    const entry = this.#entry(name);
    if (entry === this.#delegate) throw new JmxError('INVALID_ARGUMENT', 'The delegate cannot be unregistered');
    this.#remove(entry);
  }

  /** Whether the bean under this name asks for an explicit `readwrite` grant. */
  isRestricted(name: string | ObjectName): boolean {
    return this.#find(name)?.bean.restricted === true;
  }

  getMBeanCount(): number {
    this.backlog?.catchUpNow();
    return this.#entries.size;
  }

  getDomains(): string[] {
    this.backlog?.catchUpNow();
    const domains = new Set<string>();
    for (const { name } of this.#entries.values()) domains.add(name.domain);
    return [...domains];
  }

  isRegistered(name: string | ObjectName): boolean {
    return this.#find(name) !== undefined;
  }

  async queryNames(pattern: string | ObjectName = '*:*'): Promise<ObjectName[]> {
    const wanted = this.#resolve(pattern);
    if (!wanted.isPattern) return this.isRegistered(wanted) ? [this.#entry(wanted).name] : [];
    await this.backlog?.catchUp();
    const names: ObjectName[] = [];
    const slice = new TimeSlice();
    // A copy, so that a bean which is registered anew while this yields is not listed twice.
    for (const { name } of [...this.#entries.values()]) {
      if (wanted.matches(name)) names.push(name);
      if (slice.isOver()) await slice.next();
    }
    return names;
  }

  async getMBeanInfo(name: string | ObjectName): Promise<MBeanInfo> {
    return freshInfo(this.#entry(name).bean);
  }

  peekMBeanInfo(name: string | ObjectName): MBeanInfo {
    return currentInfo(this.#entry(name).bean);
  }

  async getAttribute(name: string | ObjectName, attribute: string): Promise<MBeanValue> {
    const { bean } = this.#entry(name);
    const result = await readAttribute(bean, await freshInfo(bean), attribute);
    if (result.error) throw result.error;
    return result.value;
  }

  async getAttributes(name: string | ObjectName, attributes?: readonly string[]): Promise<AttributeResult[]> {
    const { bean } = this.#entry(name);
    const fresh = freshInfo(bean);
    const info = isThenable(fresh) ? await fresh : fresh;
    const names = attributes ?? info.attributes.filter(({ readable }) => readable !== false).map(({ name }) => name);
    const results = names.map((attribute) => readAttribute(bean, info, attribute));
    const settled = results.some(isThenable)
      ? await Promise.all(results.map((result) => Promise.resolve(result)))
      : (results as AttributeResult[]);
    // One that the bean lists only because a Java interface has it must not fail a read of all.
    return attributes ? settled : settled.filter(({ error }) => !isCausedBy(error, 'UNSUPPORTED'));
  }

  async setAttribute(name: string | ObjectName, attribute: string, value: unknown): Promise<void> {
    return writeAttribute(this.#entry(name).bean, attribute, value);
  }

  async invoke(
    name: string | ObjectName,
    operation: string,
    args: readonly unknown[] = [],
    signature?: readonly string[],
  ): Promise<TypedValue<MBeanType | 'void'>> {
    return invokeOperation(this.#entry(name).bean, operation, args, signature);
  }

  addListener(name: string | ObjectName, listener: (notification: MBeanNotification) => void): Handle {
    const pattern = this.#resolve(name);
    const listeners = pattern.isPattern ? this.#patternListeners : (this.#entry(pattern).listeners ??= new Set());
    const listening: Listening = { pattern, listener };
    listeners.add(listening);
    return handleOf(() => listeners.delete(listening));
  }

  #resolve(name: string | ObjectName): ObjectName {
    const parsed = ObjectName.parse(name);
    return parsed.domain === '' ? ObjectName.parse(`${this.defaultDomain}${String(parsed)}`) : parsed;
  }

  #find(name: string | ObjectName): Entry | undefined {
    if ((typeof name === 'string' ? name : name?.domain)?.startsWith('vibe')) this.backlog?.catchUpNow();
    return (typeof name === 'string' && this.#asWritten.get(name)) || this.#entries.get(this.#resolve(name).canonical);
  }

  #entry(name: string | ObjectName): Entry {
    const entry = this.#find(name);
    if (!entry) throw new JmxError('INSTANCE_NOT_FOUND', String(name));
    return entry;
  }

  #isLive(entry: Entry): boolean {
    return this.#entries.get(entry.name.canonical) === entry;
  }

  #registrationOf(entry: Entry): MBeanRegistration {
    const unregister = (): void => this.#remove(entry);
    return {
      name: entry.name,
      notify: (type, message, userData) =>
        this.#send(entry, type, message, () => ({ userData: conform('any', userData, MAX_USER_DATA_PARTS) })),
      notifyChange: (attribute, type, oldValue, newValue) =>
        this.#send(entry, ATTRIBUTE_CHANGE, `${attribute} changed`, () => ({
          change: { attribute, type, oldValue: conform(type, oldValue), newValue: conform(type, newValue) },
        })),
      unregister,
      [Symbol.dispose]: unregister,
    };
  }

  #remove(entry: Entry): void {
    if (!this.#isLive(entry)) return;
    this.#entries.delete(entry.name.canonical);
    this.#asWritten.delete(String(entry.name));
    try {
      entry.bean.onUnregister?.();
    } catch (error) {
      reportError(error, `MBean ${String(entry.name)}`);
    }
    this.#send(this.#delegate, UNREGISTERED, '', () => ({ mbeanName: entry.name }));
  }

  /** `details` runs only if someone listens, so that an unheard notification costs no copy of its data. */
  #send(entry: Entry, type: string, message: string, details: () => Details): void {
    const sequenceNumber = ++entry.sent;
    if ((!entry.listeners?.size && this.#patternListeners.size === 0) || !this.#isLive(entry)) return;
    const source = entry.name;
    const listeners = [...(entry.listeners ?? []), ...this.#patternListeners].filter(({ pattern }) =>
      pattern.matches(source),
    );
    if (listeners.length === 0) return;

    const base = { source, type: messageOf(type), message: messageOf(message ?? ''), sequenceNumber, time: Date.now() };
    let notification: MBeanNotification = { ...base, userData: null };
    try {
      notification = { ...notification, ...details() };
    } catch (error) {
      reportError(error, `The data of a notification from ${String(source)}`);
    }
    const report = (error: unknown): void => reportError(error, `A listener of ${String(source)}`);
    for (const { listener } of listeners) {
      try {
        const result = listener(notification);
        if (isThenable(result)) result.then(undefined, report);
      } catch (error) {
        report(error);
      }
    }
  }
}

import type { ObjectName } from '../names/object-name.js';
import type { MBeanType, MBeanValue } from './types.js';

export interface MBeanAttributeInfo {
  readonly name: string;
  readonly type: MBeanType;
  readonly description?: string;
  readonly unit?: string;
  /** Defaults to true. */
  readonly readable?: boolean;
  /** Defaults to false. */
  readonly writable?: boolean;
  /** Declares a number or boolean as Java's `Double` and its kin, as the value may be missing. */
  readonly nullable?: boolean;
  /** A total that only grows. */
  readonly monotonic?: boolean;
}

export interface MBeanParameterInfo {
  readonly name: string;
  readonly type: MBeanType;
  readonly description?: string;
}

export interface MBeanOperationInfo {
  readonly name: string;
  readonly description?: string;
  readonly parameters: readonly MBeanParameterInfo[];
  readonly returns: MBeanType | 'void';
  readonly impact?: 'read' | 'write' | 'both';
}

export interface MBeanNotificationInfo {
  readonly types: readonly string[];
  readonly description?: string;
}

export interface MBeanInfo {
  readonly className: string;
  readonly description?: string;
  readonly attributes: readonly MBeanAttributeInfo[];
  /** Several may share a name, if their parameters differ. */
  readonly operations?: readonly MBeanOperationInfo[];
  /** Clients may listen only to a bean that has this, even if it is empty. */
  readonly notifications?: readonly MBeanNotificationInfo[];
  /** Java interfaces, beside `className`, for which `isInstanceOf` answers true. */
  readonly interfaces?: readonly string[];
}

/**
 * What the server needs of a bean. It calls only for members that the info lists, with values already checked
 * against their types, awaits what comes back, and turns whatever is thrown into a `JmxError`.
 */
export interface MBean {
  /** Called for every request, so keep the answer rather than build it each time. */
  getMBeanInfo(): MBeanInfo;
  getAttribute(name: string): unknown;
  setAttribute?(name: string, value: MBeanValue): unknown;
  invoke?(name: string, args: MBeanValue[], operation: MBeanOperationInfo): unknown;
  /** Runs once before each request that uses the bean's members, for beans whose attributes share one reading. */
  refresh?(): void | PromiseLike<void>;
  onRegister?(registration: MBeanRegistration): void;
  onUnregister?(): void;
  /** Only a `readwrite` login or `allowAnonymous('readwrite')` may use the bean. An open loopback port may not. */
  readonly restricted?: boolean;
}

export interface AttributeChange {
  readonly attribute: string;
  readonly type: MBeanType;
  readonly oldValue: MBeanValue;
  readonly newValue: MBeanValue;
}

export interface MBeanNotification {
  readonly source: ObjectName;
  readonly type: string;
  readonly message: string;
  /** Counts the notifications of its source, from 1. */
  readonly sequenceNumber: number;
  /** Epoch milliseconds. */
  readonly time: number;
  readonly userData: MBeanValue;
  /** Set on `jmx.attribute.change`. */
  readonly change?: AttributeChange;
  /** The bean that a `JMX.mbean.registered` or `JMX.mbean.unregistered` is about. */
  readonly mbeanName?: ObjectName;
}

export interface MBeanRegistration extends Disposable {
  readonly name: ObjectName;
  /** Never throws, and does nothing once the bean is unregistered. */
  notify(type: string, message: string, userData?: unknown): void;
  /** Sends an `AttributeChangeNotification`. */
  notifyChange(attribute: string, type: MBeanType, oldValue: unknown, newValue: unknown): void;
  /** Removes this bean, never one that has taken its name since. A second call is harmless. */
  unregister(): void;
}

export const ATTRIBUTE_CHANGE = 'jmx.attribute.change';

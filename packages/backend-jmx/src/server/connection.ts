import type { Handle } from '@vibe/api';
import type { JmxError } from '../errors.js';
import type { ObjectName } from '../names/object-name.js';
import type { MBeanInfo, MBeanNotification } from './bean.js';
import type { MBeanType, MBeanValue } from './types.js';

export interface TypedValue<T = MBeanType> {
  readonly type: T;
  readonly value: MBeanValue;
}

/** One attribute of a bulk read: its value, or why there is none. */
export type AttributeResult =
  | ({ readonly name: string; readonly error?: undefined } & TypedValue)
  | { readonly name: string; readonly error: JmxError };

/** What a client can ask of the server. Every failure is a `JmxError`. */
export interface MBeanConnection {
  readonly defaultDomain: string;
  getMBeanCount(): number;
  getDomains(): string[];
  isRegistered(name: string | ObjectName): boolean;
  /** The names that fit a pattern, or all. A long search yields to the event loop. */
  queryNames(pattern?: string | ObjectName): Promise<ObjectName[]>;
  getMBeanInfo(name: string | ObjectName): Promise<MBeanInfo>;
  /** The info as it was last known, without reading the bean. */
  peekMBeanInfo(name: string | ObjectName): MBeanInfo;
  getAttribute(name: string | ObjectName, attribute: string): Promise<MBeanValue>;
  /** Reads the attributes named, or all readable ones, with their types. Each fails alone. */
  getAttributes(name: string | ObjectName, attributes?: readonly string[]): Promise<AttributeResult[]>;
  setAttribute(name: string | ObjectName, attribute: string, value: unknown): Promise<void>;
  /** `signature` holds Java's names of the parameter types. Without it, the number of arguments picks the overload. */
  invoke(
    name: string | ObjectName,
    operation: string,
    args?: readonly unknown[],
    signature?: readonly string[],
  ): Promise<TypedValue<MBeanType | 'void'>>;
  /** Listens to a bean until it is unregistered or, given a pattern, to all that fit it now or later. */
  addListener(name: string | ObjectName, listener: (notification: MBeanNotification) => void): Handle;
}

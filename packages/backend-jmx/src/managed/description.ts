import type { Duration } from '@vibe/api';
import type { ObjectName } from '../names/object-name.js';
import type { MBeanNotificationInfo, MBeanOperationInfo, MBeanParameterInfo } from '../server/bean.js';
import type { MBeanType, MBeanValue } from '../server/types.js';

export interface ManagedResourceOptions {
  /** Such as `shop:name=Orders`. Without it, the exporter's naming decides. */
  readonly objectName?: string | ObjectName;
  readonly description?: string;
  /** What the object sends, for clients to show. Changes of attributes need no entry. */
  readonly notifications?: readonly MBeanNotificationInfo[];
  /** Only a `readwrite` login or `allowAnonymous('readwrite')` may use the bean, even to read it. */
  readonly restricted?: boolean;
}

export interface ManagedAttributeOptions {
  readonly description?: string;
  /** Defaults to the type of the first value that is not missing. A number is then a `double`. */
  readonly type?: MBeanType;
  readonly unit?: string;
  /** Under a decorator, defaults to whether there is a setter. In a description, to false. */
  readonly writable?: boolean;
  /** How long one reading answers for, to spare a costly getter. A write ends it. */
  readonly cacheFor?: Duration;
}

export interface ManagedOperationOptions {
  readonly description?: string;
  /** Defaults to one of type `any` for each that the method declares. */
  readonly parameters?: readonly MBeanParameterInfo[];
  /** Defaults to `any`. */
  readonly returns?: MBeanType | 'void';
  readonly impact?: MBeanOperationInfo['impact'];
}

/** An attribute is the property of its name, or a method of that name with no parameters, unless it has `get`. */
export interface AttributeDescription<T = object> extends ManagedAttributeOptions {
  get?(object: T): unknown;
  /** Makes the attribute writable. The value has the attribute's type. */
  set?(object: T, value: MBeanValue): unknown;
}

/** An operation is the method of its name, unless it has `invoke`. */
export interface OperationDescription<T = object> extends ManagedOperationOptions {
  /** The arguments have the types of the parameters. */
  invoke?(object: T, ...args: MBeanValue[]): unknown;
}

/** What the decorators say, as plain data. With neither attributes nor operations, the assembler picks them. */
export interface ManagedDescription<T = object> extends ManagedResourceOptions {
  readonly attributes?: Readonly<Record<string, AttributeDescription<T>>>;
  readonly operations?: Readonly<Record<string, OperationDescription<T>>>;
}

export function hasMembers({ attributes, operations }: ManagedDescription): boolean {
  return attributes !== undefined || operations !== undefined;
}

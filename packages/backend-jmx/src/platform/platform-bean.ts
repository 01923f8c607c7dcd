import { builtin } from '../builtins.js';
import { JmxError } from '../errors.js';
import type { ObjectName } from '../names/object-name.js';
import type { MBean, MBeanAttributeInfo, MBeanInfo, MBeanOperationInfo } from '../server/bean.js';
import type { MBeanType, MBeanValue } from '../server/types.js';

const { readFileSync } = builtin('node:fs');

/** What a JVM answers for a figure that the system does not give. Java's proxies cannot take null for a `long`. */
export const UNAVAILABLE = -1;

/** The API gives such a figure as NaN, and a limit that it does not know as Infinity. */
export const known = (figure: number): number => (Number.isFinite(figure) ? figure : UNAVAILABLE);

export interface Attribute extends Omit<MBeanAttributeInfo, 'name'> {
  readonly read: () => unknown;
  readonly write?: (value: MBeanValue) => void;
}

export interface Operation extends MBeanOperationInfo {
  readonly run: (...args: MBeanValue[]) => unknown;
}

export function attribute(type: MBeanType, description: string, read: () => unknown, unit?: string): Attribute {
  return { type, description, read, unit };
}

export function total(description: string, read: () => unknown, unit?: string): Attribute {
  return { type: 'long', description, read, unit, monotonic: true };
}

export function constant(value: boolean): Attribute {
  return attribute('boolean', `Always ${value}`, () => value);
}

/** An attribute for which Java's interface prescribes an `UnsupportedOperationException`. */
export function unsupported(type: MBeanType, reason: string, { writable = false } = {}): Attribute {
  const refuse = (): never => {
    throw new JmxError('UNSUPPORTED', reason);
  };
  return { ...attribute(type, `Not supported. ${reason}`, refuse), write: writable ? refuse : undefined };
}

/** An operation that takes and gives nothing. */
export function action(name: string, description: string, run: () => unknown): Operation {
  return { name, description, parameters: [], returns: 'void', impact: 'write', run };
}

interface Definition {
  /** The Java interfaces that it stands for, the standard one first. */
  readonly interfaces: readonly [string, ...string[]];
  readonly description: string;
  readonly attributes: Readonly<Record<string, Attribute>>;
  readonly operations?: readonly Operation[];
  readonly notifications?: MBeanInfo['notifications'];
  readonly refresh?: () => void | Promise<void>;
}

export function platformBean(definition: Definition): MBean {
  const { interfaces, description, operations = [], notifications, refresh } = definition;
  let ownName: ObjectName | undefined;
  const attributes: Definition['attributes'] = {
    ...definition.attributes,
    ObjectName: attribute('objectName', 'The name of this bean', () => ownName),
  };
  const listed = new Map(operations.map(({ run, ...operation }) => [operation, run]));
  const info: MBeanInfo = {
    className: interfaces[0],
    interfaces: [...interfaces, 'java.lang.management.PlatformManagedObject'],
    description,
    attributes: Object.entries(attributes).map(([name, { type, description, unit, monotonic, write }]) => ({
      name,
      type,
      description,
      unit,
      monotonic,
      writable: write !== undefined,
    })),
    operations: [...listed.keys()],
    notifications,
  };
  return {
    refresh,
    onRegister: ({ name }) => void (ownName = name),
    getMBeanInfo: () => info,
    getAttribute: (name) => attributes[name]?.read(),
    setAttribute: (name, value) => attributes[name]?.write?.(value),
    invoke: (_name, args, operation) => listed.get(operation)?.(...args),
  };
}

/** A file of Linux's /proc, if it can be read. These files are in memory, so reads are quick. */
export function procText(file: string): string | undefined {
  try {
    return readFileSync(`/proc/${file}`, 'utf8');
  } catch {
    return undefined;
  }
}

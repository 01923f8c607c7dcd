import { readFileSync } from 'node:fs';
import type { MBean, MBeanAttributeInfo, MBeanInfo, MBeanOperationInfo } from '../server/bean.js';
import type { MBeanType, MBeanValue } from '../server/types.js';

/** What a JVM answers for a figure that the system does not give. Java's proxies cannot take null for a `long`. */
export const UNAVAILABLE = -1;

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

interface Definition {
  /** The Java interfaces that it stands for, the standard one first. */
  readonly interfaces: readonly [string, ...string[]];
  readonly description: string;
  readonly attributes: Readonly<Record<string, Attribute>>;
  readonly operations?: readonly Operation[];
  readonly refresh?: () => void | Promise<void>;
}

export function platformBean({ interfaces, description, attributes, operations = [], refresh }: Definition): MBean {
  const listed = new Map(operations.map(({ run, ...operation }) => [operation, run]));
  const info: MBeanInfo = {
    className: interfaces[0],
    interfaces,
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
  };
  return {
    refresh,
    getMBeanInfo: () => info,
    getAttribute: (name) => attributes[name]?.read(),
    setAttribute: (name, value) => attributes[name]?.write?.(value),
    invoke: (_name, args, operation) => listed.get(operation)?.(...args),
  };
}

/** The first group of `pattern` in a file of Linux's /proc, as a number. These files are in memory, so reads are quick. */
export function readProc(file: string, pattern: RegExp): number | undefined {
  try {
    const found = pattern.exec(readFileSync(`/proc/${file}`, 'latin1'));
    return found ? Number(found[1]) : undefined;
  } catch {
    return undefined;
  }
}

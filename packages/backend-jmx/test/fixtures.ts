import type { MBean, MBeanType } from '../src/index.js';

/** A bean with a writable attribute for each entry, and `echo(value)` for each of their types. */
export function holder(attributes: Record<string, [MBeanType, unknown]>, extra: Partial<MBean> = {}) {
  const values = Object.fromEntries(Object.entries(attributes).map(([name, [, value]]) => [name, value]));
  const info = {
    className: 'Holder',
    description: 'Holds values',
    attributes: Object.entries(attributes).map(([name, [type]]) => ({ name, type, writable: name !== 'fixed' })),
    operations: [...new Set(Object.values(attributes).map(([type]) => type))].map((type) => ({
      name: 'echo',
      parameters: [{ name: 'value', type }],
      returns: type,
    })),
    notifications: [],
  };
  return {
    values,
    getMBeanInfo: () => info,
    getAttribute: (name) => (typeof values[name] === 'function' ? values[name]() : values[name]),
    setAttribute: (name, value) => void (values[name] = value),
    invoke: (_name, [value]) => value,
    ...extra,
  };
}

import type { Target } from '@vibe/api';
import type { MBean, MBeanInfo } from '../server/bean.js';
import { typeOf, type MBeanType } from '../server/types.js';

const CURRENT_VALUE = 'currentValue';
/** Keys that have gone missing are remembered only up to this, as a snapshot's keys may never repeat. */
const MAX_REMEMBERED_KEYS = 1000;

function exportedType(value: unknown): MBeanType {
  return typeof value === 'bigint' && BigInt.asIntN(64, value) === value ? 'long' : typeOf(value);
}

/** An export whose attributes follow from its value: `currentValue`, or the keys of a snapshot. */
export abstract class ValueBean implements MBean {
  #values: Readonly<Record<string, unknown>> = {};
  #types: Map<string, MBeanType | undefined> | undefined;
  #info: MBeanInfo | undefined;

  constructor(
    protected readonly target: Target,
    private readonly className: string,
    private readonly monotonic = false,
  ) {}

  abstract refresh(): void | Promise<void>;

  getMBeanInfo(): MBeanInfo {
    const { className, monotonic } = this;
    const { path, description = path, unit } = this.target;
    return (this.#info ??= {
      className,
      description,
      attributes: [...(this.#types ?? [[CURRENT_VALUE, undefined] as const])].map(([name, type = 'double']) => ({
        name,
        type,
        description: name === CURRENT_VALUE ? description : `${description}: ${name}`,
        unit,
        nullable: true,
        monotonic,
      })),
    });
  }

  getAttribute(name: string): unknown {
    return Object.hasOwn(this.#values, name) ? this.#values[name] : undefined;
  }

  /** An attribute that has lost its value stays, as null, so that a client which polls it gets no error. */
  protected show(value: unknown): void {
    this.#values = value == null ? {} : typeOf(value) === 'object' ? { ...value } : { [CURRENT_VALUE]: value };
    if (value == null) return;
    if (!this.#types || this.#types.size > MAX_REMEMBERED_KEYS) {
      this.#types = new Map();
      this.#info = undefined;
    }
    for (const [key, item] of Object.entries(this.#values)) {
      const type = item == null ? this.#types.get(key) : exportedType(item);
      if (type === this.#types.get(key) && this.#types.has(key)) continue;
      this.#types.set(key, type);
      this.#info = undefined;
    }
  }
}

import type { Target } from '@vibe/api';
import type { MBean, MBeanInfo } from '../server/bean.js';
import { typeOf, type MBeanType } from '../server/types.js';
import { sharedInfo } from './shared-info.js';

const CURRENT_VALUE = 'currentValue';
/** Keys that have gone missing are remembered only up to this, as a snapshot's keys may never repeat. */
const MAX_REMEMBERED_KEYS = 1000;

type Snapshot = Readonly<Record<string, unknown>>;

function exportedType(value: unknown): MBeanType {
  return typeof value === 'bigint' && BigInt.asIntN(64, value) === value ? 'long' : typeOf(value);
}

/** An export whose attributes follow from its value: `currentValue`, or the keys of a snapshot. */
export abstract class ValueBean implements MBean {
  #scalar: unknown;
  #snapshot: Snapshot | undefined;
  /** Absent until there has been a value. */
  #info: MBeanInfo | undefined;
  #presumedInfo: MBeanInfo | undefined;

  constructor(
    protected readonly target: Target,
    private readonly className: string,
    private readonly monotonic = false,
  ) {}

  abstract refresh(): void | Promise<void>;

  getMBeanInfo(): MBeanInfo {
    return this.#info ?? (this.#presumedInfo ??= this.#describe([[CURRENT_VALUE, 'double']]));
  }

  getAttribute(name: string): unknown {
    if (this.#snapshot) return Object.hasOwn(this.#snapshot, name) ? this.#snapshot[name] : undefined;
    return name === CURRENT_VALUE ? this.#scalar : undefined;
  }

  protected show(value: unknown): void {
    const type = exportedType(value);
    this.#snapshot = type === 'object' ? { ...(value as Snapshot) } : undefined;
    this.#scalar = this.#snapshot ? undefined : value;
    if (value == null) return;
    const first = this.#info?.attributes[0];
    if (!this.#snapshot && first?.name === CURRENT_VALUE && first.type === type) return;
    this.#learn(this.#snapshot ?? { [CURRENT_VALUE]: value });
  }

  /** An attribute that has lost its value stays, as null, so that a client which polls it gets no error. */
  #learn(values: Snapshot): void {
    const known = this.#info && this.#info.attributes.length <= MAX_REMEMBERED_KEYS ? this.#info : undefined;
    const types = new Map(known?.attributes.map(({ name, type }) => [name, type]));
    let isNews = !known;
    for (const [key, item] of Object.entries(values)) {
      const type = item == null ? (types.get(key) ?? 'double') : exportedType(item);
      isNews ||= type !== types.get(key);
      types.set(key, type);
    }
    if (isNews) this.#info = this.#describe([...types]);
  }

  #describe(types: readonly (readonly [string, MBeanType])[]): MBeanInfo {
    const { className, monotonic } = this;
    const { path, description = path, unit } = this.target;
    return sharedInfo([className, description, unit, monotonic, types], () => ({
      className,
      description,
      attributes: types.map(([name, type]) => ({
        name,
        type,
        description: name === CURRENT_VALUE ? description : `${description}: ${name}`,
        unit,
        nullable: true,
        monotonic,
      })),
    }));
  }
}

import { inspect } from 'node:util';
import { invalid } from '../errors.js';
import { isPromise } from '../kinds.js';
import type { ObjectName } from '../names/object-name.js';
import type { MBean } from '../server/bean.js';
import type { Assembler } from './assemblers.js';
import { hasMembers, type ManagedDescription } from './description.js';
import { LazyBean } from './lazy-bean.js';
import { ManagedBean } from './managed-bean.js';
import { checkOptions, RESOURCE_OPTIONS } from './members.js';
import { resourceOptionsOf } from './metadata.js';
import { nameOf, type NamingRules } from './naming.js';
import { classNameOf, isObject } from './objects.js';

const DESCRIPTION_OPTIONS = [...RESOURCE_OPTIONS, 'attributes', 'operations'];

/** An object, or a factory of one, together with its description: what stands for it in a map of beans. */
export class BeanSource {
  readonly object: object | undefined;
  readonly factory: (() => unknown) | undefined;
  readonly description: ManagedDescription;

  constructor(from: { object: object } | { factory: () => unknown }, description: ManagedDescription = {}) {
    checkOptions('A description', description, DESCRIPTION_OPTIONS);
    this.object = 'object' in from ? checkObject(from.object) : undefined;
    this.factory = 'factory' in from ? from.factory : undefined;
    this.description = description;
  }
}

/** A bean that is named, checked, and ready to be registered. */
export interface Candidate {
  readonly name: ObjectName;
  readonly key: string | undefined;
  readonly bean: MBean;
  /** What the caller handed in: the object, or the source of a lazy one. */
  readonly origin: object;
}

export interface PreparationRules extends NamingRules {
  readonly assembler: Assembler;
}

export function isMBean(object: object): object is MBean {
  const { getMBeanInfo, getAttribute } = object as Record<string, unknown>;
  return typeof getMBeanInfo === 'function' && typeof getAttribute === 'function';
}

function checkObject(value: unknown): object {
  if (isPromise(value)) throw invalid('A promise cannot be managed. Await it, or use MBeanExporter.lazy().');
  if (isObject(value)) return value;
  throw invalid(`Only an object can be managed, not ${inspect(value, { maxStringLength: 50 })}.`);
}

export function toSource(value: unknown, description?: ManagedDescription): BeanSource {
  if (!(value instanceof BeanSource)) return new BeanSource({ object: value as object }, description);
  if (!description) return value;
  const from = value.factory ? { factory: value.factory } : { object: value.object! };
  return new BeanSource(from, { ...value.description, ...description });
}

export function prepare(source: BeanSource, key: string | undefined, rules: PreparationRules): Candidate {
  const { object, factory, description } = source;
  const origin = object ?? source;
  const naming = { object, key, given: description.objectName, identity: origin };
  if (object) {
    const { bean, declared } = toBean(object, description, key, rules.assembler);
    return { name: nameOf({ ...naming, declared }, rules), key, bean, origin };
  }
  const name = nameOf({ ...naming, declared: undefined }, rules);
  const create = async (): Promise<MBean> =>
    toBean(checkObject(await factory?.()), description, key, rules.assembler).bean;
  return { name, key, bean: new LazyBean(String(name), description, create), origin };
}

function toBean(
  object: object,
  given: ManagedDescription,
  key: string | undefined,
  assembler: Assembler,
): { bean: MBean; declared?: string | ObjectName } {
  const resource = resourceOptionsOf(object);
  if (isMBean(object) && !hasMembers(given)) {
    if (given.restricted && !object.restricted)
      throw invalid('A ready-made MBean says itself whether it is restricted.');
    return { bean: object, declared: resource.objectName };
  }
  const assembled = hasMembers(given) ? {} : assembler.describe(object, key);
  checkOptions("An assembler's description", assembled, DESCRIPTION_OPTIONS);
  const defined = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
  const description = { ...resource, ...assembled, ...defined };
  const owner = String(description.objectName ?? key ?? classNameOf(object));
  return { bean: new ManagedBean(owner, object, description), declared: description.objectName };
}

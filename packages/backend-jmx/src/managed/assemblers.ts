import { EventEmitter } from 'node:events';
import { invalid } from '../errors.js';
import { isDate } from '../kinds.js';
import { decoratedMembersOf, describeDecorated } from './decorated.js';
import type { AttributeDescription, ManagedDescription, OperationDescription } from './description.js';
import { isDecorated } from './metadata.js';
import { chainOf, classNameOf, findProperty } from './objects.js';

/** Decides which members of an object show. `key` is the object's key in a map, if it came in one. */
export interface Assembler {
  describe(this: void, object: object, key: string | undefined): ManagedDescription;
  /** Whether autodetection should take the object. */
  includes?(this: void, object: object, key: string | undefined): boolean;
}

/** What the language, the exporter or an `EventEmitter` gives an object, rather than its author. */
const PLUMBING = new Set(['constructor', 'getObjectName', 'setNotificationPublisher']);

function publicNames(object: object): string[] {
  const names = chainOf(object)
    .filter((link) => link !== EventEmitter.prototype)
    .flatMap((link) => (link === object ? Object.keys(link) : Object.getOwnPropertyNames(link)));
  return [...new Set(names)].filter((name) => !name.startsWith('_') && !PLUMBING.has(name));
}

/** A client sends plain data, which cannot stand in for an instance of a class. */
function isScalar(value: unknown): boolean {
  return ['boolean', 'number', 'bigint', 'string'].includes(typeof value) || isDate(value);
}

/** Nobody has said that a function which the property comes to hold is a getter, so a read does not call it. */
function describeProperty(key: string, property: TypedPropertyDescriptor<unknown>): AttributeDescription {
  const writable = !!property.set || (property.writable && isScalar(property.value));
  return property.set && !property.get
    ? { writable }
    : { writable, get: (object): unknown => Reflect.get(object, key) };
}

/** These members, each as its decorator describes it, or else as it is found. */
function describeNamed(object: object, names: readonly string[], hidden = new Set<unknown>()): ManagedDescription {
  const decorated = describeDecorated(object);
  const decoratedMembers = decoratedMembersOf(object);
  const attributes = new Map<string, AttributeDescription>();
  const operations = new Map<string, OperationDescription>();
  for (const key of names) {
    const member = decoratedMembers.findLast((candidate) => candidate.key === key || candidate.name === key);
    const property = findProperty(object, key);
    if (member?.decorator === 'ManagedAttribute') attributes.set(member.name, decorated.attributes[member.name]!);
    else if (member) operations.set(member.name, decorated.operations[member.name]!);
    else if (typeof property?.value === 'function') operations.set(key, {});
    else if (property) attributes.set(key, describeProperty(key, property));
  }
  for (const { key, name, isSetterMethod } of decoratedMembers) {
    const isLeftOut = isSetterMethod && hidden.has(key) && attributes.has(name);
    if (isLeftOut) attributes.set(name, { ...attributes.get(name), writable: false, set: undefined });
  }
  return { attributes: Object.fromEntries(attributes), operations: Object.fromEntries(operations) };
}

function checkNames(method: string, names: readonly string[]): void {
  if (names.every((name) => typeof name === 'string')) return;
  throw invalid(`Assemblers.${method}() takes the names of members, each as an argument of its own.`);
}

export const Assemblers = {
  /** The members that have a decorator. This is the default. */
  decorated(): Assembler {
    return {
      includes: isDecorated,
      describe(object) {
        if (isDecorated(object)) return describeDecorated(object);
        const mend =
          'Describe its attributes and operations, or give the exporter an assembler such as Assemblers.allPublic().';
        throw invalid(`This ${classNameOf(object)} has no decorators, so nothing of it would show. ${mend}`);
      },
    };
  },

  /** Every field, getter, setter and method whose name does not start with `_`. */
  allPublic(): Assembler {
    return Assemblers.except();
  },

  /** Those of these members that the object has. */
  only(...names: string[]): Assembler {
    checkNames('only', names);
    return { describe: (object) => describeNamed(object, names) };
  },

  /** Every public member but these. */
  except(...names: string[]): Assembler {
    checkNames('except', names);
    return {
      describe(object) {
        const renamed = decoratedMembersOf(object).filter(({ name }) => names.includes(name));
        const hidden = new Set([...names, ...renamed.map(({ key }) => key)]);
        return describeNamed(
          object,
          publicNames(object).filter((name) => !hidden.has(name)),
          hidden,
        );
      },
    };
  },
};

import { invalid } from '../errors.js';
import type {
  AttributeDescription,
  ManagedAttributeOptions,
  ManagedDescription,
  ManagedOperationOptions,
  ManagedResourceOptions,
  OperationDescription,
} from './description.js';
import { unknownParameters } from './members.js';
import { assign, chainOf, classNameOf, findProperty, valueOf } from './objects.js';

/** How to reach a member, and whether clients may write to it unless its options say. */
interface Access {
  get?(object: object): unknown;
  set?(object: object, value: unknown): void;
  readonly isField: boolean;
}

export interface DecoratedMember {
  readonly decorator: 'ManagedAttribute' | 'ManagedOperation';
  readonly name: string;
  readonly key: string | symbol;
  readonly options: ManagedAttributeOptions & ManagedOperationOptions;
  /** For a private member, which its key does not reach. */
  readonly access?: Access;
}

// Both by prototype, so that a proxy of an instance is managed as the instance is.
const resources = new WeakMap<object, ManagedResourceOptions>();
const members = new WeakMap<object, Set<DecoratedMember>>();

export function recordResource(prototype: object, options: ManagedResourceOptions): void {
  resources.set(prototype, options);
}

export function recordMember(prototype: object, member: DecoratedMember): void {
  const known = members.get(prototype);
  if (known) known.add(member);
  else members.set(prototype, new Set([member]));
}

export function isDecorated(object: object): boolean {
  return chainOf(object).some((link) => resources.has(link) || members.has(link));
}

/** A subclass's options go over those of its base. */
export function resourceOptionsOf(object: object): ManagedResourceOptions {
  return chainOf(object).reduceRight((options, link) => ({ ...options, ...resources.get(link) }), {});
}

export function decoratedMembersOf(object: object): DecoratedMember[] {
  return [
    ...new Set(
      chainOf(object)
        .reverse()
        .flatMap((link) => [...(members.get(link) ?? [])]),
    ),
  ];
}

/** The decorators of an object's members, as a plain description. */
export function describeDecorated(object: object): Required<Pick<ManagedDescription, 'attributes' | 'operations'>> {
  // Options on a getter, on its setter and on an override in a subclass all add up.
  const merged = new Map<string, DecoratedMember & { access: Access }>();
  for (const member of decoratedMembersOf(object)) {
    const id = `${member.decorator} ${member.name}`;
    const before = merged.get(id);
    const access = member.access ? { ...before?.access, ...member.access } : publicAccess(object, member.key);
    merged.set(id, { ...member, options: { ...before?.options, ...member.options }, access });
  }
  const attributes: [string, AttributeDescription][] = [];
  const operations: [string, OperationDescription][] = [];
  for (const { decorator, name, options, access } of merged.values()) {
    if (decorator === 'ManagedAttribute') attributes.push([name, attributeOf(object, name, options, access)]);
    else operations.push([name, operationOf(object, name, options, access)]);
  }
  return { attributes: Object.fromEntries(attributes), operations: Object.fromEntries(operations) };
}

function publicAccess(object: object, key: string | symbol): Access {
  // A field that has no value yet may have no property either.
  const property = findProperty(object, key) ?? { value: undefined };
  const isField = 'value' in property;
  const canSet = isField ? typeof property.value !== 'function' : property.set !== undefined;
  return {
    get: isField || property.get ? (target): unknown => Reflect.get(target, key) : undefined,
    set: canSet ? (target, value) => assign(target, key, value) : undefined,
    isField,
  };
}

function attributeOf(
  object: object,
  name: string,
  options: ManagedAttributeOptions,
  access: Access,
): AttributeDescription {
  const writable = options.writable ?? (access.set !== undefined && !access.isField);
  if (writable && !access.set) throw invalid(`${classNameOf(object)}.${name} is declared writable, but has no setter.`);
  return {
    ...options,
    writable,
    get: access.get && ((target) => valueOf(target, access.get?.(target))),
    set: writable ? (target, value) => access.set?.(target, value) : undefined,
  };
}

function operationOf(
  object: object,
  name: string,
  options: ManagedOperationOptions,
  access: Access,
): OperationDescription {
  const method = access.get?.(object);
  if (typeof method !== 'function')
    throw invalid(`${classNameOf(object)}.${name} has @ManagedOperation, but is no method.`);
  return {
    ...options,
    parameters: options.parameters ?? unknownParameters(method.length),
    invoke: (target, ...args): unknown => Reflect.apply(access.get?.(target) as () => unknown, target, args),
  };
}

import { invalid } from '../errors.js';
import type { AttributeDescription, ManagedDescription, OperationDescription } from './description.js';
import { unknownParameters } from './members.js';
import { recordedMembersOf, type Access, type DecoratedMember } from './metadata.js';
import { assign, classNameOf, findProperty } from './objects.js';
import { checkReadable, isMethod, isSetter, parameterCount, valueOf } from './parameters.js';

/** A decorated member of one object. A setter method has the name of its getter's attribute. */
interface Member extends DecoratedMember {
  readonly access: Access;
  /** Set for a method, and for a field that holds one. */
  readonly method: unknown;
  readonly isSetterMethod: boolean;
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

/** `Size`, for `getSize`, `isSize`, `setSize` and `size`. */
function propertyOf(key: string | symbol): string {
  const bare = String(key).replace(/^#?(?:(?:get|set|is)(?:_|(?=\p{Lu})))?/u, '');
  return bare.charAt(0).toUpperCase() + bare.slice(1);
}

function memberOf(object: object, recorded: DecoratedMember): Member {
  const { decorator, key, original } = recorded;
  const access = recorded.access ?? publicAccess(object, key);
  // No getter may run here: registering reads nothing.
  const method = access.isField || (recorded.access && original) ? access.get?.(object) : undefined;
  const isSetterMethod = decorator === 'ManagedAttribute' && isSetter(object, key, method, original);
  return { ...recorded, access, method, isSetterMethod };
}

export function decoratedMembersOf(object: object): Member[] {
  const members = recordedMembersOf(object).map((recorded) => memberOf(object, recorded));
  const getters = members.filter((member) => member.decorator === 'ManagedAttribute' && !member.isSetterMethod);
  return members.map((member) => {
    if (!member.isSetterMethod || getters.some(({ name }) => name === member.name)) return member;
    const fitting = getters.filter(({ key }) => propertyOf(key) === propertyOf(member.key));
    const getter = fitting.findLast(({ method }) => isMethod(method)) ?? fitting.at(-1);
    return getter ? { ...member, name: getter.name } : member;
  });
}

/** The decorators of an object's members, as a plain description. */
export function describeDecorated(object: object): Required<Pick<ManagedDescription, 'attributes' | 'operations'>> {
  // Options on a getter, on its setter and on an override in a subclass all add up.
  const merged = new Map<string, { options: Member['options']; main?: Member; setter?: Member }>();
  for (const member of decoratedMembersOf(object)) {
    const id = `${member.decorator} ${member.name}`;
    const before = merged.get(id);
    // The getter and the setter of a private name are each told only their own half.
    const isPrivate = !findProperty(object, member.key);
    const main = { ...member, access: { ...(isPrivate && before?.main?.access), ...member.access } };
    const options = { ...before?.options, ...member.options };
    merged.set(id, { ...before, options, ...(member.isSetterMethod ? { setter: member } : { main }) });
  }
  const attributes: [string, AttributeDescription][] = [];
  const operations: [string, OperationDescription][] = [];
  for (const { options, main, setter } of merged.values()) {
    const member = { ...(main ?? setter!), options };
    if (member.decorator === 'ManagedOperation') operations.push([member.name, operationOf(object, member)]);
    else attributes.push([member.name, attributeOf(object, member, setter)]);
  }
  return { attributes: Object.fromEntries(attributes), operations: Object.fromEntries(operations) };
}

function call(object: object, access: Access, args: unknown[]): unknown {
  return Reflect.apply(access.get?.(object) as () => unknown, object, args);
}

/** The `setSize` that has no decorator, for a `getSize` that is declared writable. */
function undecoratedSetter(object: object, { key, method, options }: Member): Access | undefined {
  const name = `set${propertyOf(key)}`;
  const isWanted = options.writable && isMethod(method) && isSetter(object, name, findProperty(object, name)?.value);
  return isWanted ? publicAccess(object, name) : undefined;
}

function attributeOf(object: object, member: Member, decoratedSetter: Member | undefined): AttributeDescription {
  const { name, key, options, access, method, original, isSetterMethod } = member;
  if (!isSetterMethod) checkReadable(object, key, method, original);
  const setter = decoratedSetter?.access ?? undecoratedSetter(object, member);
  const writable = options.writable ?? (setter !== undefined || (access.set !== undefined && !access.isField));
  if (writable && !setter && !access.set) {
    throw invalid(`${classNameOf(object)}.${name} is declared writable, but has no setter.`);
  }
  const get = (target: object): unknown => valueOf(target, key, access.get?.(target), original);
  const set = (target: object, value: unknown): unknown =>
    setter ? call(target, setter, [value]) : access.set?.(target, value);
  return {
    ...options,
    writable,
    get: access.get && !isSetterMethod ? get : undefined,
    set: writable ? set : undefined,
  };
}

function operationOf(object: object, { name, key, options, access, original }: Member): OperationDescription {
  const method = access.get?.(object);
  if (!isMethod(method)) throw invalid(`${classNameOf(object)}.${name} has @ManagedOperation, but is no method.`);
  return {
    ...options,
    parameters: options.parameters ?? unknownParameters(parameterCount(object, key, method, original)),
    invoke: (target, ...args) => call(target, access, args),
  };
}

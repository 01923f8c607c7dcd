import { invalid } from '../errors.js';
import { classNameOf } from './objects.js';

export type Method = (...args: never) => unknown;

const COMMENTS = /\/\*[^]*?\*\/|\/\/.*/g;
const SETTER_NAME = /^(?:bound )?#?set(?:[\p{Lu}_]|$)/u;

/** `hidden`: it hands on whatever it is given, as a decorator's wrapper or a bound function does. */
type Parameters = 'none' | 'some' | 'hidden';

const declarations = new WeakMap<Method, { name?: string; parameters: Parameters }>();

/** `length` counts neither default nor rest parameters, so the source has to tell. */
function readDeclaration(method: Method): { name?: string; parameters: Parameters } {
  // By its own toString(), with which a wrapper such as that of @measured shows the method that it stands for.
  const source = String(method).replace(COMMENTS, '');
  const [, head = '', first] = /^([^([]*(?:\[[^\]]*\]\s*)?)\(\s*(\.\.\.|[^)\s])?/.exec(source) ?? [];
  const isOpen = first === '...' || (!first && /\barguments\b|\[native code\]/.test(source));
  // Only a method written in a class or an object begins with its name.
  const name = /^(?:async\s+)?\*?\s*([^\s*]+)\s*$/.exec(head)?.[1];
  return { name, parameters: isOpen ? 'hidden' : first ? 'some' : 'none' };
}

function parametersOf(method: Method, key: PropertyKey): Parameters {
  if (method.length > 0) return 'some';
  if (!declarations.has(method)) declarations.set(method, readDeclaration(method));
  const { name, parameters } = declarations.get(method)!;
  return parameters === 'hidden' && name === key ? 'some' : parameters;
}

export function isMethod(value: unknown): value is Method {
  return typeof value === 'function';
}

function isSetterName(key: PropertyKey): key is string {
  return typeof key === 'string' && SETTER_NAME.test(key);
}

/** What TypeScript's `emitDecoratorMetadata` noted, which outlives every wrapper. */
function notedCount(object: object, key: PropertyKey): number {
  const reflect = Reflect as { getMetadata?(name: string, object: object, key: PropertyKey): unknown };
  const types = reflect.getMetadata?.('design:paramtypes', object, key);
  return Array.isArray(types) ? types.length : 0;
}

/** `original` is the method as a decorator of ours saw it, which another may have wrapped since. */
function takesParameters(object: object, key: PropertyKey, method: Method, original = method): boolean {
  const told = [method, original].map((each) => parametersOf(each, key)).find((each) => each !== 'hidden');
  return told ? told === 'some' : isSetterName(key) || isSetterName(method.name) || notedCount(object, key) > 0;
}

/** Whether it is a method like `setSize(size)`. */
export function isSetter(object: object, key: PropertyKey, member: unknown, original?: Method): boolean {
  if (!isSetterName(key) || !isMethod(member)) return false;
  return takesParameters(object, key, member, original) && parameterCount(object, key, member, original) <= 1;
}

/** Throws for a member that a read would call without the arguments that it takes. */
export function checkReadable(object: object, key: PropertyKey, member: unknown, original?: Method): void {
  if (!isMethod(member) || !takesParameters(object, key, member, original)) return;
  const mend = 'Make it an operation, or read it through a method that takes none.';
  throw invalid(
    `${classNameOf(object)}.${String(key)} takes parameters, so it cannot be read as an attribute. ${mend}`,
  );
}

/** A method counts as a getter, which is how an attribute can be `async`. A field may get one at any time. */
export function valueOf(object: object, key: PropertyKey, member: unknown, original?: Method): unknown {
  checkReadable(object, key, member, original);
  return isMethod(member) ? Reflect.apply(member, object, []) : member;
}

/** How many arguments a client must send. */
export function parameterCount(object: object, key: PropertyKey, method: Method, original = method): number {
  const told = [method, original].find((each) => parametersOf(each, key) !== 'hidden');
  return told ? told.length : notedCount(object, key);
}

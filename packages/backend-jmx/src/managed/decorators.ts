import { invalid } from '../errors.js';
import type { ManagedAttributeOptions, ManagedOperationOptions, ManagedResourceOptions } from './description.js';
import { checkOptions, RESOURCE_OPTIONS } from './members.js';
import { recordMember, recordResource, type DecoratedMember } from './metadata.js';
import { isMethod } from './parameters.js';

interface Renamed {
  /** What clients call it. Defaults to the member's name, less the `#` of a private one. */
  readonly name?: string;
}

/** Fits standard decorators, and those of TypeScript's `experimentalDecorators`. */
export interface ManagedMemberDecorator<Context> {
  (value: unknown, context: Context): void;
  (prototype: object, key: string | symbol, descriptor?: PropertyDescriptor): void;
}

type Class = abstract new (...args: never) => unknown;

/** Marks a class whose objects an `MBeanExporter` can register, and will detect. */
export function ManagedResource(
  ...args: [options?: ManagedResourceOptions]
): (target: Class, context?: unknown) => void {
  const options = optionsIn('ManagedResource', args);
  checkOptions('@ManagedResource', options, RESOURCE_OPTIONS);
  return (target) => recordResource(target.prototype as object, options);
}

/**
 * Shows a field, an accessor, a getter, a setter or a method with no parameters as an attribute. On both `getSize()`
 * and `setSize(size)`, it makes one writable attribute of them.
 */
export function ManagedAttribute(
  ...args: [options?: ManagedAttributeOptions & Renamed]
): ManagedMemberDecorator<ClassMemberDecoratorContext> {
  return memberDecorator('ManagedAttribute', optionsIn('ManagedAttribute', args));
}

/** Shows a method as an operation. */
export function ManagedOperation(
  ...args: [options?: ManagedOperationOptions & Renamed]
): ManagedMemberDecorator<ClassMethodDecoratorContext | ClassFieldDecoratorContext> {
  return memberDecorator('ManagedOperation', optionsIn('ManagedOperation', args));
}

/** Used bare, a decorator gets a class or several arguments, and would do nothing in silence. */
function optionsIn<T extends object>(decorator: string, args: [options?: T]): Partial<T> {
  const [options = {}] = args;
  if (args.length <= 1 && typeof options === 'object' && options !== null) return options;
  throw invalid(`Write @${decorator}() with parentheses, around an object of options or nothing.`);
}

function memberDecorator(
  decorator: DecoratedMember['decorator'],
  given: (ManagedAttributeOptions | ManagedOperationOptions) & Renamed,
): ManagedMemberDecorator<ClassMemberDecoratorContext> {
  const { name: givenName, ...options } = given;
  return (target: unknown, where: ClassMemberDecoratorContext | string | symbol, descriptor?: PropertyDescriptor) => {
    const context = typeof where === 'object' ? where : undefined;
    const key = typeof where === 'object' ? where.name : where;
    if (context ? context.static : typeof target === 'function') {
      throw invalid(`@${decorator} is for members of an instance, and ${String(key)} is static.`);
    }
    const name = givenName ?? (typeof key === 'string' ? key.slice(context?.private ? 1 : 0) : undefined);
    if (!name) throw invalid(`@${decorator} on ${String(key)} needs a name in its options.`);

    const seen: unknown = context ? context.kind === 'method' && target : descriptor?.value;
    const member: DecoratedMember = { decorator, name, key, options, original: isMethod(seen) ? seen : undefined };
    if (!context) return recordMember(target as object, member);
    const access = context.private ? { ...context.access, isField: context.kind === 'field' } : undefined;
    const recorded = { ...member, access };
    // A standard decorator is not told its class, and Node has no Symbol.metadata, so the first instance tells.
    context.addInitializer(function (this: unknown) {
      recordMember(Object.getPrototypeOf(this) as object, recorded);
    });
  };
}

import { invalidArgument } from '@vibe/api';
import { requireOptions } from '../common/errors.js';
import { measure, type MeasureFactory, registryOf } from '../measure-factory.js';
import type { Registry } from '../points/registry.js';
import { disguise, type Method } from './disguise.js';
import { decoratedMethods, timedMethod } from './timed-method.js';
import { type CheckedOptions, checkOptions, classNameOf, type MonitorOptions } from './options.js';

export interface MeasuredOptions extends MonitorOptions {
  /** For a method, the name of its point. For a class, what stands before the `#`. */
  readonly name?: string;
  /** Defaults to the shared `measure`. */
  readonly factory?: MeasureFactory;
}

type AnyMethod = (...args: never[]) => unknown;

/** Works as a standard decorator, and under `experimentalDecorators`. */
export interface MeasuredDecorator {
  <M extends AnyMethod>(method: M, context: { readonly kind: 'method' }): M;
  (type: { readonly prototype: object }, context?: { readonly kind: 'class' }): void;
  <M extends AnyMethod>(
    target: object,
    key: string | symbol,
    descriptor: TypedPropertyDescriptor<M>,
  ): TypedPropertyDescriptor<M>;
}

/**
 * Measures one method, or each method that a class declares, as the point `Class#method`.
 * Write `@measured`, `@measured('name')` or `@measured({ factory })`.
 */
export const measured = ((first?: unknown, ...rest: unknown[]): unknown => {
  const isBare = typeof first === 'function' || rest.length > 0;
  const given = (isBare ? {} : typeof first === 'string' ? { name: first } : (first ?? {})) as MeasuredOptions;
  requireOptions(given, '@measured', ['name', 'methods', 'exceptions', 'factory']);
  const registry = registryOf(given.factory ?? measure);
  const options = checkOptions(given);
  const decorator = (...args: unknown[]): unknown => decorate(registry, options, args);
  return isBare ? decorator(first, ...rest) : decorator;
}) as MeasuredDecorator & ((options?: string | MeasuredOptions) => MeasuredDecorator);

function decorate(registry: Registry, options: CheckedOptions, [target, second, third]: unknown[]): unknown {
  const context = typeof second === 'object' ? (second as DecoratorContext) : undefined;
  if (typeof target === 'function' && (second === undefined || context?.kind === 'class')) {
    return measureClass(registry, options, target);
  }
  const key = context ? context.name! : (second as string | symbol);
  const descriptor = third as PropertyDescriptor | undefined;
  const method: unknown = context ? context.kind === 'method' && target : descriptor?.value;
  if (typeof method !== 'function') throw invalidArgument('What @measured decorates', 'a method or a class', key);

  // A standard decorator is not told its class, so that is looked up at the first call.
  const nameFor = (self: unknown): string =>
    options.name ?? pointName(context ? declaringClassName(self, key, wrapper) : classNameOf(target), key);
  const wrapper = wrap(registry, options, method as Method, nameFor);
  if (context) return wrapper;
  // The next decorator may look at the class instead of the descriptor, and must find the same function there.
  if (Object.getOwnPropertyDescriptor(target, key)?.value === method) {
    Reflect.defineProperty(target as object, key, { value: wrapper });
  }
  // Helpers that combine decorators, such as NestJS's applyDecorators, ignore what each returns.
  return Reflect.set(descriptor!, 'value', wrapper) ? descriptor : { ...descriptor, value: wrapper };
}

function measureClass(registry: Registry, options: CheckedOptions, type: { readonly prototype: unknown }): void {
  for (const owner of [type.prototype, type] as object[]) {
    for (const [key, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
      const method = descriptor.value as Method;
      // Methods are not enumerable, unlike static fields that hold a function.
      if (typeof method !== 'function' || key === 'constructor' || descriptor.enumerable) continue;
      if (decoratedMethods.get(method) === registry || !options.isMeasured(key)) continue;
      const value = wrap(registry, options, method, () => pointName(options.name ?? classNameOf(type), key));
      Object.defineProperty(owner, key, { value });
    }
  }
}

function wrap(registry: Registry, options: CheckedOptions, method: Method, nameFor: (self: unknown) => string): Method {
  const timed = timedMethod(registry, method, nameFor, options.exceptions);
  // Written as a method, so that like one it has no `prototype`.
  const holder: { measuredMethod: Method } = {
    measuredMethod(...args) {
      return Reflect.apply(registry.enabled ? timed : method, this, args);
    },
  };
  const wrapper = holder.measuredMethod;
  decoratedMethods.set(wrapper, registry);
  return disguise(wrapper, method);
}

function pointName(className: string, key: string | symbol): string {
  if (typeof key === 'symbol') return `${className}#[${key.description}]`;
  return `${className}#${key.replace(/^#/, '')}`;
}

function declaringClassName(self: unknown, key: string | symbol, wrapper: Method): string {
  try {
    return classNameOf(ownerOf(self, key, wrapper));
  } catch {
    // A method can be called on anything, even on a proxy that refuses every question.
    return 'Object';
  }
}

/** The prototype or class that declares the method. If another decorator has wrapped it, the first with its key. */
function ownerOf(self: unknown, key: string | symbol, wrapper: Method): unknown {
  let nearest: unknown;
  for (let owner = Object(self) as object | null; owner; owner = Reflect.getPrototypeOf(owner)) {
    const descriptor = Object.getOwnPropertyDescriptor(owner, key);
    if (descriptor?.value === wrapper) return owner;
    if (descriptor) nearest ??= owner;
  }
  return nearest ?? self;
}

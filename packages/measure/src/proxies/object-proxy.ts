import { types } from 'node:util';
import { invalidArgument } from '@vibe/api';
import { requireOptions } from '../common/errors.js';
import type { Registry } from '../points/registry.js';
import { copyMetadata, disguise, type Method } from './disguise.js';
import { decoratedMethods, isAsyncFunction, timedMethod } from './timed-method.js';
import { type CheckedOptions, checkOptions, classNameOf, type MonitorOptions } from './options.js';

type Key = string | symbol;

interface Member {
  readonly method: Method;
  /** What the proxy hands out for it. */
  readonly shown: Method;
  readonly isOwn: boolean;
}

/** Source that uses a private member of something other than `this`, as `equals(other)` does. */
const USES_OTHERS_PRIVATES = /(?<!\bthis)\.#|#[\w$]+\s+in\b/;

const objectsByProxy = new WeakMap<object, object>();

export function monitorObject<T extends object>(registry: Registry, object: T, options: MonitorOptions): T {
  if (Object(object) !== object) throw invalidArgument('What is monitored', 'an object', object);
  requireOptions(options, 'monitor()', ['name', 'methods', 'exceptions']);
  const checked = checkOptions(options);
  if (Array.isArray(options.methods)) {
    for (const name of options.methods as string[]) {
      if (!(name in object)) throw invalidArgument('A name in methods', `a method of ${classNameOf(object)}`, name);
    }
  }
  return new Members(registry, object, checked).proxy as T;
}

/** Methods, getters and setters all run on the object itself, where its private fields and internal slots are. */
class Members {
  readonly proxy: object;
  readonly #registry: Registry;
  readonly #object: object;
  readonly #options: CheckedOptions;
  readonly #name: string;
  readonly #members = new Map<Key, Member>();

  constructor(registry: Registry, object: object, options: CheckedOptions) {
    this.#registry = registry;
    this.#object = object;
    this.#options = options;
    this.#name = options.name ?? classNameOf(object);
    const target = typeof object === 'object' && hasFrozenMethods(object) ? this.#frozenStandIn() : object;
    this.proxy = new Proxy(target, {
      get: (_, key, receiver) => this.#get(target, key, receiver),
      set: (_, key, value, receiver) => this.#set(key, value, receiver),
    });
    objectsByProxy.set(this.proxy, object);
    copyMetadata(object, this.proxy);
  }

  #get(target: object, key: Key, receiver: unknown): unknown {
    const object = this.#object;
    const value: unknown =
      receiver === this.proxy ? (object as Record<Key, unknown>)[key] : Reflect.get(object, key, receiver);
    if (typeof value !== 'function') return value;
    let member = this.#members.get(key);
    if (member?.method !== value) member = this.#learn(target, key, value as Method);
    // A proxy must give the very value of a property that can never change.
    if (member.isOwn && !Object.isExtensible(target) && isLocked(target, key)) return Reflect.get(target, key);
    return member.shown;
  }

  #set(key: Key, value: unknown, receiver: unknown): boolean {
    if (receiver !== this.proxy) return Reflect.set(this.#object, key, value, receiver);
    // What is assigned through the proxy reads back as itself: it is a callback, or a patch around our wrapper.
    if (typeof value === 'function') {
      this.#members.set(key, { method: value as Method, shown: value as Method, isOwn: true });
    }
    return Reflect.set(this.#object, key, value);
  }

  #learn(target: object, key: Key, method: Method): Member {
    const isOwn = Object.hasOwn(target, key);
    const shown = isOwn && isLocked(target, key) ? (Reflect.get(target, key) as Method) : this.#show(key, method);
    const member = { method, shown, isOwn };
    this.#members.set(key, member);
    return member;
  }

  #show(key: Key, method: Method): Method {
    if (!isMethod(this.#object, key, method)) return method;
    const registry = this.#registry;
    const object = this.#object;
    const { isMeasured, exceptions } = this.#options;
    const callee = USES_OTHERS_PRIVATES.test(Function.prototype.toString.call(method))
      ? withRealArguments(method)
      : method;
    const timed =
      typeof key === 'string' && isMeasured(key) && decoratedMethods.get(method) !== registry
        ? timedMethod(registry, callee, () => `${this.#name}#${key}`, exceptions)
        : callee;
    // The proxy itself is still to be made when a frozen object's methods are wrapped.
    const getProxy = (): object => this.proxy;
    const keepOnProxy = (value: unknown): unknown => (value === object ? this.proxy : value);
    const isAsync = isAsyncFunction(method);

    function wrapper(this: unknown, ...args: unknown[]): unknown {
      if (new.target) return Reflect.construct(method, args, new.target === wrapper ? method : new.target);
      const proxy = getProxy();
      const self = this === proxy ? object : unwrap(this);
      const result: unknown = Reflect.apply(registry.enabled ? timed : callee, self, args);
      if (this !== proxy) return result;
      // A chain of calls stays on the proxy.
      if (isAsync && types.isPromise(result)) return result.then(keepOnProxy);
      return result === object ? proxy : result;
    }

    return disguise(wrapper, method);
  }

  /** A frozen copy that holds the wrappers, which a proxy of the frozen object itself may not hand out. */
  #frozenStandIn(): object {
    const descriptors: Record<Key, PropertyDescriptor> = Object.getOwnPropertyDescriptors(this.#object);
    for (const key of Reflect.ownKeys(descriptors)) {
      const descriptor = descriptors[key]!;
      if (typeof descriptor.value === 'function') descriptor.value = this.#show(key, descriptor.value as Method);
    }
    return Object.freeze(Object.create(Reflect.getPrototypeOf(this.#object), descriptors) as object);
  }
}

function unwrap(value: unknown): unknown {
  const object = objectsByProxy.get(value as object);
  return object === undefined ? value : unwrap(object);
}

function withRealArguments(method: Method): Method {
  return disguise(function (this: unknown, ...args: unknown[]) {
    return Reflect.apply(method, this, args.map(unwrap));
  }, method);
}

function isLocked(object: object, key: Key): boolean {
  const descriptor = Object.getOwnPropertyDescriptor(object, key);
  return descriptor?.configurable === false && descriptor.writable === false;
}

function hasFrozenMethods(object: object): boolean {
  if (!Object.isFrozen(object) || Array.isArray(object)) return false;
  return Reflect.ownKeys(object).some(
    (key) => typeof Object.getOwnPropertyDescriptor(object, key)!.value === 'function',
  );
}

/** False for a function that is data: a class, an element of an array, or what a getter returns. */
function isMethod(object: object, key: Key, value: Method): boolean {
  if (key === 'constructor' || value === Reflect.get(Object.prototype, key)) return false;
  if (/^class\b/.test(Function.prototype.toString.call(value))) return false;
  if (Array.isArray(object) && typeof key === 'string' && /^\d+$/.test(key)) return false;
  for (let owner: object | null = object; owner; owner = Reflect.getPrototypeOf(owner)) {
    const descriptor = Object.getOwnPropertyDescriptor(owner, key);
    if (descriptor) return descriptor.get === undefined;
  }
  return true;
}

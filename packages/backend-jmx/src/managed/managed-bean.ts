import {
  ATTRIBUTE_CHANGE,
  type MBean,
  type MBeanAttributeInfo,
  type MBeanInfo,
  type MBeanOperationInfo,
  type MBeanRegistration,
} from '../server/bean.js';
import type { MBeanValue } from '../server/types.js';
import type { ManagedDescription, ManagedResourceOptions } from './description.js';
import { ManagedAttributeState } from './managed-attribute.js';
import { bindAttribute, bindOperation, type BoundOperation } from './members.js';
import { classNameOf } from './objects.js';

/** What an object gets through its `setNotificationPublisher(publisher)`, if it has that method. */
export type NotificationPublisher = Pick<MBeanRegistration, 'name' | 'notify' | 'notifyChange'>;

interface PublisherAware {
  setNotificationPublisher?: (publisher: NotificationPublisher) => void;
}

export const CHANGE_NOTIFICATION = { types: [ATTRIBUTE_CHANGE], description: 'An attribute was written' };

export function infoOf(
  className: string,
  { description, notifications = [] }: ManagedResourceOptions,
  attributes: readonly MBeanAttributeInfo[],
  operations: readonly MBeanOperationInfo[],
): MBeanInfo {
  const changes = attributes.some(({ writable }) => writable) ? [CHANGE_NOTIFICATION] : [];
  return { className, description, attributes, operations, notifications: [...notifications, ...changes] };
}

/** An ordinary object and its description, as a bean. */
export class ManagedBean implements MBean {
  readonly restricted: boolean;
  readonly #object: object;
  readonly #options: ManagedResourceOptions;
  readonly #attributes = new Map<string, ManagedAttributeState>();
  readonly #operations = new Map<string, BoundOperation>();
  #info: MBeanInfo | undefined;
  #learningTypes: Promise<void> | undefined;
  #hasLearntTypes = false;
  #registration: MBeanRegistration | undefined;

  /** `owner` is what errors call the object. */
  constructor(owner: string, object: object, description: ManagedDescription) {
    this.restricted = description.restricted === true;
    this.#object = object;
    this.#options = description;
    const forgetInfo = (): void => (this.#info = undefined);
    for (const [name, attribute] of Object.entries(description.attributes ?? {})) {
      this.#attributes.set(name, new ManagedAttributeState(bindAttribute(owner, object, name, attribute), forgetInfo));
    }
    for (const [name, operation] of Object.entries(description.operations ?? {})) {
      this.#operations.set(name, bindOperation(owner, object, name, operation));
    }
  }

  onRegister(registration: MBeanRegistration): void {
    this.#registration = registration;
    (this.#object as PublisherAware).setNotificationPublisher?.(registration);
  }

  /** Types that are not declared are learnt at the first request, so that registering runs no getter. */
  refresh(): Promise<void> | undefined {
    if (this.#hasLearntTypes) return undefined;
    const learn = (): Promise<unknown> =>
      Promise.all(Array.from(this.#attributes.values(), (each) => each.learnType()));
    return (this.#learningTypes ??= learn().then(() => void (this.#hasLearntTypes = true)));
  }

  getMBeanInfo(): MBeanInfo {
    return (this.#info ??= infoOf(
      classNameOf(this.#object),
      this.#options,
      Array.from(this.#attributes.values(), ({ info }) => info),
      Array.from(this.#operations.values(), ({ info }) => info),
    ));
  }

  getAttribute(name: string): unknown {
    return this.#attributes.get(name)?.read();
  }

  async setAttribute(name: string, value: MBeanValue): Promise<void> {
    const change = await this.#attributes.get(name)?.write(value);
    if (change) this.#registration?.notifyChange(name, change.type, change.oldValue, change.newValue);
  }

  invoke(name: string, args: MBeanValue[]): unknown {
    return this.#operations.get(name)?.invoke(args);
  }
}

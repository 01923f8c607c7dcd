import { inBackground } from '@vibe/api/backend';
import { invalid } from '../errors.js';
import type { MBean, MBeanInfo, MBeanOperationInfo, MBeanRegistration } from '../server/bean.js';
import type { MBeanValue } from '../server/types.js';
import { hasMembers, type ManagedDescription } from './description.js';
import { infoOf } from './managed-bean.js';
import { attributeInfo, operationInfo } from './members.js';

/** Stands in for a bean until its first use. */
export class LazyBean implements MBean {
  readonly restricted: boolean;
  readonly #create: () => Promise<MBean>;
  readonly #declared: MBeanInfo;
  /** Whether the description says all that a client can ask about, so that asking need not create the object. */
  readonly #isFullyDeclared: boolean;
  #creating: Promise<MBean> | undefined;
  #bean: MBean | undefined;
  #registration: MBeanRegistration | undefined;

  constructor(owner: string, description: ManagedDescription, create: () => Promise<MBean>) {
    const attributes = Object.entries(description.attributes ?? {});
    this.#declared = infoOf(
      'Object',
      description,
      attributes.map(([name, attribute]) => attributeInfo(owner, name, attribute)),
      Object.entries(description.operations ?? {}).map(([name, operation]) => operationInfo(owner, name, operation)),
    );
    this.#isFullyDeclared = hasMembers(description) && attributes.every(([, { type }]) => type !== undefined);
    this.restricted = description.restricted === true;
    this.#create = create;
  }

  onRegister(registration: MBeanRegistration): void {
    this.#registration = registration;
  }

  onUnregister(): void {
    this.#registration = undefined;
    this.#bean?.onUnregister?.();
  }

  async refresh(): Promise<void> {
    if (this.#bean || !this.#isFullyDeclared) await (await this.#obtain()).refresh?.();
  }

  getMBeanInfo(): MBeanInfo {
    return this.#bean?.getMBeanInfo() ?? this.#declared;
  }

  async getAttribute(name: string): Promise<unknown> {
    return (await this.#obtain()).getAttribute(name);
  }

  async setAttribute(name: string, value: MBeanValue): Promise<unknown> {
    return (await this.#obtain()).setAttribute?.(name, value);
  }

  async invoke(name: string, args: MBeanValue[], operation: MBeanOperationInfo): Promise<unknown> {
    return (await this.#obtain()).invoke?.(name, args, operation);
  }

  /** Requests that come at once share one run of the factory. After a failure, the next request tries again. */
  #obtain(): Promise<MBean> {
    // The object outlives the request that happens to be its first.
    return (this.#creating ??= inBackground(this.#create)
      .then((bean) => this.#adopt(bean))
      .catch((error: unknown) => {
        this.#creating = undefined;
        throw error;
      }));
  }

  #adopt(bean: MBean): MBean {
    // The caller was let in before the bean existed to ask for more.
    if (bean.restricted && !this.restricted) {
      throw invalid('The factory made a restricted bean, so its lazy description needs restricted: true.');
    }
    if (this.#registration) bean.onRegister?.(this.#registration);
    return (this.#bean = bean);
  }
}

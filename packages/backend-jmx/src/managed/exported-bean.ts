import { reportError } from '@vibe/api';
import type { ObjectName } from '../names/object-name.js';
import type { MBean, MBeanRegistration } from '../server/bean.js';
import type { MBeanServer } from '../server/mbean-server.js';
import type { Candidate } from './source.js';

/**
 * One bean of an exporter. Registering has two steps, so that all the user's code of a batch has run, and may have
 * failed, before the server is touched.
 */
export class ExportedBean {
  readonly name: ObjectName;
  readonly key: string | undefined;
  readonly origin: object;
  /** Does nothing before `enter`, and so for ever for a bean that was ignored. */
  readonly registration: MBeanRegistration;
  readonly #bean: MBean;
  #live: MBeanRegistration | undefined;

  constructor({ name, key, bean, origin }: Candidate) {
    this.name = name;
    this.key = key;
    this.origin = origin;
    this.#bean = bean;
    const unregister = (): void => this.#live?.unregister();
    this.registration = {
      name,
      notify: (...notification) => this.#live?.notify(...notification),
      notifyChange: (...change) => this.#live?.notifyChange(...change),
      unregister,
      [Symbol.dispose]: unregister,
    };
  }

  /** Hands the bean its registration. This may throw. */
  greet(): void {
    this.#bean.onRegister?.(this.registration);
  }

  /** Undoes `greet`. */
  dismiss(): void {
    try {
      this.#bean.onUnregister?.();
    } catch (error) {
      reportError(error, `MBean ${String(this.name)}`);
    }
  }

  /** `onGone` runs whoever unregisters or replaces the bean. */
  enter(server: MBeanServer, onGone: () => void): void {
    const bean = this.#bean;
    this.#live = server.register(this.name, {
      get restricted() {
        return bean.restricted;
      },
      refresh: bean.refresh?.bind(bean),
      getMBeanInfo: () => bean.getMBeanInfo(),
      getAttribute: (name) => bean.getAttribute(name),
      setAttribute: bean.setAttribute?.bind(bean),
      invoke: bean.invoke?.bind(bean),
      onUnregister: () => {
        this.dismiss();
        onGone();
      },
    });
  }
}

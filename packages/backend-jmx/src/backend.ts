import { JmxBackendBuilder } from './builder.js';
import { AccessControl } from './server/access.js';
import { MBeanServer } from './server/mbean-server.js';
import type { JmxSettings } from './settings.js';

/** Shows a Vibe's exports and the process's own figures as MBeans, to JConsole and other JMX clients. */
export class JmxBackend {
  /** The beans. Usable in the process too. */
  readonly server = new MBeanServer();
  readonly #access: AccessControl;

  private constructor(settings: JmxSettings) {
    this.#access = new AccessControl(this.server, settings.users, settings.anonymous);
  }

  static builder(): JmxBackendBuilder {
    return new JmxBackendBuilder((settings) => new JmxBackend(settings));
  }

  async start(): Promise<void> {
    await Promise.resolve(this.#access);
  }

  async close(): Promise<void> {}
}

import { JmxBackendBuilder } from './builder.js';
import { HttpGate } from './http/gate.js';
import type { GuardedEndpoint, GuardedHandler, GuardOptions, HttpHandler } from './http/types.js';
import { JolokiaConnector } from './jolokia/connector.js';
import { AccessControl } from './server/access.js';
import { MBeanServer } from './server/mbean-server.js';
import type { JmxSettings } from './settings.js';

/** Shows a Vibe's exports and the process's own figures as MBeans, to JConsole and other JMX clients. */
export class JmxBackend {
  /** The beans. Usable in the process too. */
  readonly server = new MBeanServer();
  /** Jolokia, to mount in an application's own server under any prefix. It needs a user or `allowAnonymous`. */
  readonly handler: HttpHandler;
  readonly #access: AccessControl;
  readonly #gate: HttpGate;
  readonly #jolokia: JolokiaConnector;

  private constructor(settings: JmxSettings) {
    this.#access = new AccessControl(this.server, settings.users, settings.anonymous);
    this.#gate = new HttpGate(this.#access, settings);
    this.#jolokia = new JolokiaConnector(this.#gate, settings.httpPort);
    this.handler = this.#jolokia.handler;
  }

  static builder(): JmxBackendBuilder {
    return new JmxBackendBuilder((settings) => new JmxBackend(settings));
  }

  /** The port that serves Jolokia, once the backend is ready. */
  get httpPort(): number | undefined {
    return this.#jolokia.port;
  }

  /** Puts another HTTP handler behind the same users and guards as Jolokia. */
  guard(handler: GuardedHandler, options?: GuardOptions): GuardedEndpoint {
    return this.#gate.guard(handler, options);
  }

  async start(): Promise<void> {
    await this.#jolokia.start();
  }

  async close(): Promise<void> {
    await this.#jolokia.close();
  }
}

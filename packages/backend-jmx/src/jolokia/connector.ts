import type { IncomingMessage, ServerResponse } from 'node:http';
import { notTheHub, refuse } from '#internal/serving';
import { CLOSED, type HttpGate } from '../http/gate.js';
import type { GuardedPort, MountableHandler } from '../http/types.js';
import type { JmxCaller } from '../server/access.js';
import type { MBeanConnection } from '../server/connection.js';
import type { JmxSettings } from '../settings.js';
import type { JolokiaService } from './service.js';

const NAME = 'Jolokia';

type PortSettings = Pick<JmxSettings, 'httpPort' | 'retryHttpPort'>;

/** Jolokia over HTTP: mounted in an application's server, on a port of its own, or both. */
export class JolokiaConnector {
  readonly handler: MountableHandler;
  readonly #gate: HttpGate;
  readonly #settings: PortSettings;
  readonly #server: MBeanConnection;
  #service: JolokiaService | undefined;
  #port: GuardedPort | undefined;
  #closed = false;
  #hasStarted = false;
  #group: string | undefined;

  constructor(server: MBeanConnection, gate: HttpGate, { httpPort, retryHttpPort }: PortSettings) {
    this.#server = server;
    this.#settings = { httpPort, retryHttpPort };
    this.#gate = gate;
    this.handler = gate.guard((request, response, caller) => this.#serve(request, response, caller), {
      name: NAME,
    }).handler;
  }

  get port(): number | undefined {
    return this.#port?.port;
  }

  joinGroup(name: string): void {
    this.#group = name;
  }

  /** Serves `/jolokia` on a port of its own, if one was asked for. */
  async start(): Promise<void> {
    const { httpPort, retryHttpPort: retry } = this.#settings;
    this.#hasStarted = true;
    if (httpPort === undefined) return;
    const route = (request: IncomingMessage, response: ServerResponse): void => {
      if (/^\/jolokia(?:[/?]|$)/.test(request.url ?? '')) this.handler(request, response);
      else refuse(response, 404, 'Jolokia is at /jolokia');
    };
    await (this.#port ??= this.#gate.guard(route, { name: NAME }).openPort(httpPort, { retry })).opened;
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#service?.close();
    await this.#port?.close();
  }

  /** The protocol is loaded by the first request, which most processes never get. */
  async #serve(request: IncomingMessage, response: ServerResponse, caller: JmxCaller): Promise<void> {
    if (this.#group !== undefined && !this.#hasStarted)
      return refuse(response, 503, notTheHub(NAME, this.#group, 'withHttpPort()'));
    if (!this.#service) {
      const { JolokiaService } = await import('./service.js');
      if (this.#closed) return refuse(response, 503, CLOSED);
      this.#service ??= new JolokiaService(this.#server);
    }
    await this.#service.serve(request, response, caller);
  }
}

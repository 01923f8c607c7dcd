import type { BackendHandle, Check, Events, Histogram, Probe, SampledProbe, Target } from '@vibe/api';
import type { TimeSampler, Value, VibeBackend } from '@vibe/api';
import { type ExportBacklog, type Flush, inBackground } from '@vibe/api/backend';
import { JmxBackendBuilder as Builder } from './builder.js';
import { CheckBean, EventsBean } from './exports/event-beans.js';
import { ExportBeans } from './exports/export-beans.js';
import { HistogramBean } from './exports/histogram-bean.js';
import { ProbeBean, SamplerBean } from './exports/probe-beans.js';
import { HttpGate } from './http/gate.js';
import type { GuardedEndpoint, GuardedHandler, GuardOptions, MountableHandler } from './http/types.js';
import { JolokiaConnector } from './jolokia/connector.js';
import { registerPlatformBeans } from './platform/platform.js';
import type { RmiConnector } from './remote/connector.js';
import { AccessControl } from './server/access.js';
import { MBeanServer } from './server/mbean-server.js';
import type { JmxSettings } from './settings.js';

export type JmxBackendBuilder = Builder<JmxBackend>;

/** Shows a Vibe's exports and the process's own figures as MBeans, to JConsole and other JMX clients. */
export class JmxBackend implements VibeBackend {
  readonly name = 'The JMX backend';
  readonly deliversAtExit: boolean = false;
  /** The beans. Usable in the process too. */
  readonly server = new MBeanServer();
  /** Jolokia, to mount in an application's own server under any prefix. It needs a user or `allowAnonymous`. */
  readonly handler: MountableHandler;
  readonly #platform = registerPlatformBeans(this.server);
  readonly #exports = new ExportBeans(this.server);
  readonly #settings: JmxSettings;
  readonly #access: AccessControl;
  readonly #gate: HttpGate;
  readonly #jolokia: JolokiaConnector;
  #rmi: RmiConnector | undefined;
  #isClosed = false;

  private constructor(settings: JmxSettings) {
    const access = new AccessControl(this.server, settings.users, settings.anonymous);
    this.#settings = settings;
    this.#access = access;
    this.#gate = new HttpGate(access, settings);
    this.#jolokia = new JolokiaConnector(this.server, this.#gate, settings);
    this.handler = this.#jolokia.handler;
  }

  static builder(): JmxBackendBuilder {
    return new Builder((settings) => new JmxBackend(settings));
  }

  /** The port for Java clients, once the backend is ready. */
  get port(): number | undefined {
    return this.#rmi?.port;
  }

  /** `service:jmx:rmi:///jndi/rmi://HOST:PORT/jmxrmi`, once the backend is ready. */
  get url(): string | undefined {
    return this.#rmi?.url;
  }

  /** The port that serves Jolokia, once the backend is ready. */
  get httpPort(): number | undefined {
    return this.#jolokia.port;
  }

  /** Puts another HTTP handler behind the same users and guards as Jolokia. */
  guard(handler: GuardedHandler, options?: GuardOptions): GuardedEndpoint {
    return this.#gate.guard(handler, options);
  }

  acceptBacklog(backlog: ExportBacklog): void {
    this.server.backlog = backlog;
  }

  /** Until it is started, which a group does only in its hub, `handler` answers HTTP 503. */
  joinGroup(name: string): void {
    this.#jolokia.joinGroup(name);
  }

  /** A port that cannot be opened does not keep the other from opening. One that is taken is tried again. */
  async start(): Promise<void> {
    inBackground(() => this.#platform.start());
    for (const result of await Promise.allSettled([this.#startRmi(), this.#jolokia.start()])) {
      if (result.status === 'rejected') throw result.reason;
    }
  }

  exportProbe(target: Target, probe: Probe<Value>): BackendHandle {
    return this.#exports.add(target, new ProbeBean(target, probe));
  }

  exportSampledProbe(target: Target, probe: SampledProbe<Value>): BackendHandle {
    return this.#exports.addSampled(target, probe, this.#settings.intervalMs);
  }

  exportTimeSampler(target: Target, sampler: TimeSampler<Value>): BackendHandle {
    return this.#exports.add(target, new SamplerBean(target, sampler, 'vibe.TimeSampler'));
  }

  exportHistogram(target: Target, histogram: Histogram): BackendHandle {
    return this.#exports.add(target, new HistogramBean(target, histogram, this.#settings.intervalMs));
  }

  exportEvents(target: Target, events: Events<unknown>): BackendHandle {
    return this.#exports.add(target, new EventsBean(target, events));
  }

  exportCheck(target: Target, check: Check): BackendHandle {
    return this.#exports.add(target, new CheckBean(target, check));
  }

  flush(flush?: Flush): Promise<void> {
    return this.#exports.sampleNow(flush);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    this.#gate.close();
    this.#access.close();
    await Promise.all([this.#rmi?.close(), this.#jolokia.close()]);
  }

  /** Java's protocols are a third of the package, so only a backend that serves them loads them. */
  async #startRmi(): Promise<void> {
    const { port } = this.#settings;
    if (port === false) return;
    const { RmiConnector } = await import('./remote/connector.js');
    if (this.#isClosed) return;
    await (this.#rmi ??= new RmiConnector(this.server, this.#access, { ...this.#settings, port })).start();
  }
}

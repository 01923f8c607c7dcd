import {
  type Check,
  type EventKind,
  type Events,
  type Handle,
  handleOf,
  type Histogram,
  PushBackend,
  type Sample,
  type SampleKind,
  type Target,
  type TimeSampler,
  type Value,
  type VibeEvent,
  type Writer,
} from '@vibe/api';
import type { Flush } from '@vibe/api/backend';
import { notTheHub, refuse } from '#internal/serving';
import type { GuardedEndpoint, GuardedHandler, GuardedPort, MountableHandler } from '@vibe/backend-jmx';
import { type ConsoleSettings, WebConsoleBuilder as Builder } from './builder.js';
import { BlockLog } from './diagnostics/block-log.js';
import { Store } from './history/store.js';
import { Timeline } from './history/timeline.js';
import { serve, type Site } from './http/routes.js';
import { Service } from './service/service.js';

const NAME = 'The web console';
const CLOSED = `${NAME} is closed, as its Vibe was destroyed.`;

export type WebConsoleBuilder = Builder<WebConsole>;

/** A page for the running process: live charts of its exports, its checks and events, and its MBeans. */
export class WebConsole extends PushBackend {
  /** Serves the page under any path of an application's own server. The JMX backend needs a user or `allowAnonymous`. */
  readonly handler: MountableHandler;
  readonly deliversAtExit: boolean = false;
  readonly #store: Store;
  readonly #service: Service;
  readonly #blocks = new BlockLog();
  readonly #endpoint: GuardedEndpoint;
  readonly #wantedPort: number | undefined;
  readonly #retryPort: boolean | undefined;
  /** `openSamples` is told only the kind of an export, and these two kinds are shown with more than their samples. */
  readonly #checks = new WeakMap<Target, Check>();
  readonly #samplers = new WeakMap<Target, TimeSampler<Value>>();
  #port: GuardedPort | undefined;
  #group: string | undefined;
  /** Why there is nothing to show. */
  #idleness: string | undefined;
  #hasStarted = false;

  private constructor({ jmx, port, retryPort, host, title, interval, points }: ConsoleSettings) {
    super({ name: NAME, interval, everyCheckAsEvents: true });
    this.#store = new Store(new Timeline(interval, points));
    this.#service = new Service(NAME, this.#store.timeline);
    this.#wantedPort = port;
    this.#retryPort = retryPort;
    const handler: GuardedHandler = (request, response, caller) =>
      this.#idleness ? refuse(response, 503, this.#idleness) : serve(site, request, response, caller);
    this.#endpoint = jmx.guard(handler, { name: NAME, host });
    const { hasUsers } = this.#endpoint;
    const site: Site = {
      title,
      jmx,
      store: this.#store,
      service: this.#service,
      blocks: this.#blocks,
      hasUsers,
      group: () => this.#group,
    };
    this.handler = this.#endpoint.handler;
  }

  /** @example WebConsole.builder().withJmx(jmx).withPort(8080).build() */
  static builder(): WebConsoleBuilder {
    return new Builder((settings) => new WebConsole(settings));
  }

  /** The console's own port, once the Vibe is ready. */
  get port(): number | undefined {
    return this.#port?.port;
  }

  /** The address to open, once the Vibe is ready. */
  get url(): string | undefined {
    return this.#port?.url && `${this.#port.url}/`;
  }

  /** Until it is started, which a group does only in its hub, `handler` answers HTTP 503. */
  joinGroup(name: string): void {
    this.#group = name;
    if (!this.#hasStarted) this.#idleness = notTheHub(NAME, name, 'withPort()');
  }

  async start(): Promise<void> {
    this.#hasStarted = true;
    if (this.#idleness !== CLOSED) this.#idleness = undefined;
    if (this.#wantedPort === undefined) return;
    await (this.#port ??= this.#endpoint.openPort(this.#wantedPort, { retry: this.#retryPort })).opened;
  }

  override exportCheck(target: Target, check: Check): Handle | undefined {
    this.#checks.set(target, check);
    return super.exportCheck(target, check);
  }

  override exportTimeSampler(target: Target, sampler: TimeSampler<Value>): Handle | undefined {
    this.#samplers.set(target, sampler);
    return super.exportTimeSampler(target, sampler);
  }

  override exportHistogram(target: Target, histogram: Histogram): Handle | undefined {
    const own = super.exportHistogram(target, histogram);
    if (!Service.takes(target)) return own;
    const handles = [own, this.#service.exportHistogram(target, histogram)];
    return handleOf(() => handles.forEach((handle) => handle?.release()));
  }

  /** Events are listed, and their rate is charted too. */
  override exportEvents(target: Target, events: Events<unknown>): Handle | undefined {
    const handles = [
      super.exportEvents(target, events),
      this.#blocks.follow(target, events),
      this.exportProbe({ ...target, unit: target.unit ?? 'events' }, events.getTotalEventsProbe()),
    ];
    return handleOf(() => handles.forEach((handle) => handle?.release()));
  }

  override async flush(flush?: Flush, timeLeft?: number): Promise<void> {
    await Promise.all([super.flush(flush, timeLeft), this.#service.flush(flush, timeLeft)]);
  }

  protected override openSamples(target: Target, kind: SampleKind): Writer<Sample<Value>> {
    if (kind === 'check') return this.#store.addCheck(target, this.#checks.get(target)!);
    return this.#store.addSeries(target, kind, this.#samplers.get(target));
  }

  protected override openEvents(target: Target, kind: EventKind): Writer<VibeEvent<unknown>> {
    return this.#store.addEvents(target, kind);
  }

  protected override async stop(): Promise<void> {
    this.#idleness = CLOSED;
    await this.#port?.close();
  }
}

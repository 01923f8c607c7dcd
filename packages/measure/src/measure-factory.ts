import { type Handle, invalidArgument, type Vibe, VibeError } from '@vibe/api';
import { inBackground } from '@vibe/api/backend';
import { BackgroundWork } from './background/background-work.js';
import { requireOptions } from './common/errors.js';
import { type Destination, isPath, toPath, writeTo } from './common/files.js';
import { type NameFilter, toNameTest } from './common/name-filter.js';
import { reportOnce } from './common/slips.js';
import { joinAtOnce, runAtOnce, runInTurns } from './common/steps.js';
import { Turns } from './common/turns.js';
import { ConfigFile } from './config/config-file.js';
import { checkSettings, defaultSettings, type MeasureOptions, type Settings } from './config/settings.js';
import { type ManagedBean, managedBeans, type ManagedOptions } from './exporting/managed.js';
import { PointFamily } from './exporting/point-family.js';
import { NO_MONITOR, RunningMonitor } from './points/monitor.js';
import { PointHandle } from './points/point-handle.js';
import { Registry } from './points/registry.js';
import { readPoints, Snapshots } from './points/snapshots.js';
import { timeCall, untimedCall } from './points/timed-call.js';
import type { MeasurePoint, Monitor, Timing } from './points/types.js';
import { monitorObject } from './proxies/object-proxy.js';
import type { MonitorOptions } from './proxies/options.js';
import type { ReportSource } from './reports/build-report.js';
import { formatOfPath, renderReport } from './reports/render.js';
import type { ReportFormat, ReportOptions, ReportRenderer } from './reports/types.js';
import { adopt } from './storage/adopt.js';
import { readXml, type Source } from './storage/read-xml.js';
import { writeXml } from './storage/write-xml.js';

const registries = new WeakMap<MeasureFactory, Registry>();
const SWITCHED_OFF = Object.assign(new Registry(), { enabled: false });

const slip = (message: string): VibeError => new VibeError('VIBE_INVALID_ARGUMENT', message);

/** A set of measure points, with its settings and snapshots. Most programs need only the shared `measure`. */
export class MeasureFactory {
  /** A method that was handed over without its factory must not throw, so it gets a registry that is switched off. */
  static #registryFor(self: unknown, call: string): Registry {
    if (typeof self === 'object' && self !== null && #registry in self) return self.#registry;
    const message = `it was called without its factory, and records nothing. Pass () => measure.${call}(…) instead`;
    reportOnce(MeasureFactory, call, `measure.${call}()`, () => slip(message));
    return SWITCHED_OFF;
  }

  readonly #registry = new Registry();
  readonly #snapshots = new Snapshots();
  readonly #family = new PointFamily(this.#registry);
  readonly #background = new BackgroundWork(this.#registry, (path) => this.save(path));
  /** A file must never be saved from the middle of a load. */
  readonly #storage = new Turns();
  readonly #configuring = new Turns();
  #settings = defaultSettings();
  #configFile: ConfigFile | undefined;

  constructor(options: MeasureOptions = {}) {
    registries.set(this, this.#registry);
    void this.#change(options);
  }

  /** The main switch. Monitors that are open when it goes off still count. */
  get enabled(): boolean {
    return this.#settings.enabled;
  }

  set enabled(enabled: boolean) {
    void this.#change({ enabled });
  }

  /** Points below this priority are neither measured nor reported. */
  get priority(): number {
    return this.#settings.priority;
  }

  set priority(priority: number) {
    void this.#change({ priority });
  }

  /** Only the names that it picks are measured. */
  get filter(): NameFilter | undefined {
    return this.#settings.filter ?? undefined;
  }

  set filter(filter: NameFilter | null | undefined) {
    void this.#change({ filter: filter ?? null });
  }

  /** The title of reports. */
  get applicationName(): string {
    return this.#settings.applicationName;
  }

  set applicationName(applicationName: string) {
    void this.#change({ applicationName });
  }

  /** @example using _ = measure.start('db.query'); */
  start(name: string): Monitor {
    const registry = MeasureFactory.#registryFor(this, 'start');
    const point = registry.enabled ? registry.select(name) : undefined;
    return point === undefined ? NO_MONITOR : new RunningMonitor(registry, point, point.enter());
  }

  /** Times a call, or a promise until it settles. A throw or rejection is timed, counted and passed on. */
  time<T>(name: string, action: () => PromiseLike<T>): Promise<T>;
  time<T>(name: string, action: () => T): T;
  time(name: string, action: () => unknown): unknown {
    const registry = MeasureFactory.#registryFor(this, 'time');
    if (typeof action !== 'function') {
      const message = `what is timed must be a function, as in () => work(), but is of type ${typeof action}`;
      reportOnce(registry, `time ${typeof action}`, 'measure.time()', () => slip(message));
      return action;
    }
    const point = registry.enabled ? registry.select(name) : undefined;
    return point === undefined ? untimedCall(action) : timeCall(registry, point, action);
  }

  /** A proxy of the object, on which each method call is the point `Class#method`. */
  monitor<T extends object>(object: T, options: MonitorOptions = {}): T {
    return monitorObject(this.#registry, object, options);
  }

  /** Makes the point if there is none. */
  point(name: string): MeasurePoint {
    const point = this.#registry.get(this.#registry.toName(name));
    return (point.handle ??= new PointHandle(this.#registry, point.name));
  }

  pointNames(): string[] {
    return this.#registry.names();
  }

  /** Resets every point. The snapshots stay. */
  reset(): void {
    for (const point of this.#registry.all()) this.#registry.reset(point);
  }

  /** Sees each timing before it is added, and may assign its `duration`. */
  onMeasure(callback: (timing: Timing) => unknown): Handle {
    return this.#registry.callbacks.add(callback);
  }

  /** Reads all the points at one go. For many thousands, use `writeReport`. */
  report(format: ReportFormat | ReportRenderer = 'text', options: ReportOptions = {}): string {
    return joinAtOnce(renderReport(this.#reportSource(), format, options));
  }

  /** Writes a report in turns with the event loop. The format defaults to the file's extension, or else text. */
  writeReport(destination: Destination, options?: ReportOptions): Promise<void>;
  writeReport(destination: Destination, format?: ReportFormat | ReportRenderer, options?: ReportOptions): Promise<void>;
  async writeReport(
    destination: Destination,
    given?: ReportFormat | ReportRenderer | ReportOptions,
    options?: ReportOptions,
  ): Promise<void> {
    if (typeof given === 'object' && given !== null && !('row' in given) && !options) {
      return this.writeReport(destination, undefined, given);
    }
    const format = given ?? (isPath(destination) ? formatOfPath(toPath(destination)) : 'text');
    await writeTo(
      destination,
      renderReport(this.#reportSource(), format as ReportFormat, options ?? {}, { asFile: true }),
    );
  }

  /** Keeps the present figures of all points, in place of any snapshot with that name. */
  takeSnapshot(name: string): void {
    runAtOnce(this.#snapshots.take(name, this.#registry));
  }

  /** Returns whether there was one. */
  removeSnapshot(name: string): boolean {
    return this.#snapshots.remove(name);
  }

  /** Oldest first. */
  snapshotNames(): string[] {
    return this.#snapshots.all().map(({ name }) => name);
  }

  /** Writes the points and snapshots as XML. A file is replaced whole or not at all. */
  async save(destination: Destination): Promise<void> {
    const write = (): Promise<void> =>
      writeTo(destination, writeXml(this.applicationName, this.#registry, this.#snapshots));
    // A stream may stall for good, so nothing waits for it.
    await (isPath(destination) ? this.#storage.take(write) : this.#storage.idle().then(write));
  }

  /** Replaces the points and snapshots, or with `merge` adds to them. A file that is refused changes nothing. */
  async load(source: Source, options: { readonly merge?: boolean } = {}): Promise<void> {
    requireOptions(options, 'load()', ['merge']);
    if (isPath(source)) await this.#storage.idle();
    const file = await readXml(source);
    await this.#storage.take(() => runInTurns(adopt(file, this.#registry, this.#snapshots, Boolean(options.merge))));
  }

  /** Changes the settings that a properties file or an object gives, or rejects and changes none. */
  async configure(source: string | URL | MeasureOptions = 'jmconfig.properties'): Promise<void> {
    if (!isPath(source)) return this.#change(source);
    const file = new ConfigFile(toPath(source), (settings) => this.#change(settings));
    await this.#configuring.take(async () => {
      await file.load();
      await this.#configFile?.stop();
      this.#configFile = file;
    });
  }

  /** Exports every point, present and future, as a family of timers at the path `measure`, tagged by `name`. */
  exportTo(vibe: Vibe): Handle {
    return this.#family.exportTo(vibe);
  }

  /** @example for (const { object, description } of measure.managed()) exporter.register(object, description); */
  managed(options: ManagedOptions = {}): [settings: ManagedBean, points: ManagedBean] {
    return managedBeans(this, this.#registry, () => this.#reportSource(), options);
  }

  /** Stops following a file and ends background work. Measuring goes on. A process can exit without this. */
  async close(): Promise<void> {
    await this.#configuring.take(async () => this.#configFile?.stop());
    await this.#change({ autoSnapshot: false, memorySavings: false });
  }

  /** Throws, or takes effect, at once. The promise never rejects, and tells when background work has followed. */
  #change(options: MeasureOptions): Promise<void> {
    const changes = checkSettings(options);
    const settings: Settings = (this.#settings = { ...this.#settings, ...changes });
    const registry = this.#registry;
    registry.enabled = settings.enabled;
    registry.priority = settings.priority;
    registry.limit = settings.limit;
    registry.exceptionHandling = settings.exceptionHandling;
    registry.withDeviation = !settings.disableDeviation;
    if ('filter' in changes) registry.filter = settings.filter ? toNameTest(settings.filter, 'The filter') : undefined;
    return inBackground(() => this.#background.apply(settings));
  }

  #reportSource(): ReportSource {
    return {
      applicationName: this.applicationName,
      time: Date.now(),
      priority: this.priority,
      withDeviation: this.#registry.withDeviation,
      snapshots: this.#snapshots,
      read: (isShown) => readPoints(this.#registry, isShown),
    };
  }
}

export function registryOf(factory: MeasureFactory): Registry {
  const registry = registries.get(factory);
  if (!registry) throw invalidArgument('The option factory', 'a MeasureFactory', factory);
  return registry;
}

/** The factory that the whole process shares. */
export const measure = new MeasureFactory();

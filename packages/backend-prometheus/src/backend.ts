import {
  type BackendHandle,
  type Check,
  Counter,
  type Events,
  EventSeverity,
  type Probe,
  type SampledProbe,
  type Target,
  TimeSampler,
  TimeSlice,
  type Value,
  type VibeBackend,
  VibeError,
} from '@vibe/api';
import { type ExportBacklog, type Flush, isRecorded, type Port, settlesWithin } from '@vibe/api/backend';
import { type AnyHistogram, BucketGroup, SummaryGroup } from './exports/histogram-groups.js';
import { ProbeGroup } from './exports/probe-group.js';
import { RecordedGroup } from './exports/recorded-group.js';
import { Registry } from './exports/registry.js';
import { type Stored, StoredGroup } from './exports/value-group.js';
import { withLabel } from './exposition/labels.js';
import { CONTENT_TYPES } from './exposition/syntax.js';
import { Contribution } from './foreign/contribution.js';
import { type MetricsRegistry, registryContributor } from './foreign/registries.js';
import { Workers } from './foreign/workers.js';
import { createHandler } from './http/handler.js';
import { serve } from './http/server.js';
import type { Handler } from './http/types.js';
import { ProcessMetrics } from './process/process-metrics.js';
import { Turns } from './turns.js';

/** Durations are in milliseconds. */
export interface Settings {
  readonly port?: number;
  readonly retryPort?: boolean;
  readonly host?: string;
  readonly interval: number;
  readonly probeTimeout: number;
  readonly hasProcessMetrics: boolean;
  readonly hasNativeHistograms: boolean;
  readonly registries: readonly MetricsRegistry[];
}

type Sampling = Pick<Check, 'start' | 'sampleNow'>;

/** Well within the deadline that a flush has. */
const LONGEST_FLUSH_MS = 2000;

export class Backend implements VibeBackend {
  readonly name = 'Prometheus';
  readonly deliversAtExit = false;
  readonly contentType = CONTENT_TYPES.text;
  readonly handler: Handler;
  readonly workerNotes: Workers | undefined;
  readonly #settings: Settings;
  readonly #registry: Registry;
  readonly #processMetrics: ProcessMetrics | undefined;
  readonly #turns = new Turns<string>();
  readonly #sampled = new Map<BackendHandle, Sampling>();
  #server: Port | undefined;
  #hasStarted = false;
  /** Why there are no metrics to serve. */
  #idleness: { code: string; reason: string } | undefined;

  constructor(settings: Settings) {
    this.#settings = settings;
    this.#processMetrics = settings.hasProcessMetrics ? new ProcessMetrics() : undefined;
    const registries = settings.registries.map((registry, i) => registryContributor(registry, i + 1));
    const contributors = this.#processMetrics ? [this.#processMetrics, ...registries] : registries;
    const contributions = contributors.map((each) => new Contribution(each));
    this.#registry = new Registry(settings.probeTimeout, contributions);
    if (contributions.length > 0)
      this.workerNotes = new Workers({ ...settings, contributions, processMetrics: this.#processMetrics });
    this.handler = createHandler(this.#registry, settings.hasNativeHistograms, () => this.#idleness?.reason);
  }

  get port(): number | undefined {
    return this.#server?.port;
  }

  metrics(): Promise<string> {
    return this.#turns.take('text', async () => {
      const chunks = await this.#registry.scrape('text', { keepAlive: true });
      if (this.#idleness) throw new VibeError(this.#idleness.code, this.#idleness.reason);
      const slice = new TimeSlice();
      let text = '';
      for (const chunk of chunks) {
        text += chunk.toString();
        if (slice.isOver()) await slice.next();
      }
      return text;
    });
  }

  acceptBacklog(backlog: ExportBacklog): void {
    this.#registry.backlog = backlog;
  }

  joinGroup(name: string): void {
    const reason = `This process is not the hub of the group ${name}, so it has no metrics. Serve them with withPort()`;
    if (!this.#hasStarted) this.#idleness = { code: 'VIBE_NOT_THE_HUB', reason };
    if (this.workerNotes) this.#registry.contributions = [new Contribution(this.workerNotes)];
  }

  async start(): Promise<void> {
    const { port, host, retryPort: retry } = this.#settings;
    this.#hasStarted = true;
    this.#idleness = undefined;
    this.#processMetrics?.start();
    if (port !== undefined) await (this.#server = serve(this.handler, { port, host, retry })).opened;
  }

  exportProbe(target: Target, probe: Probe<Value>): BackendHandle {
    const type = probe.monotonic ? 'counter' : 'gauge';
    if (isRecorded(probe)) {
      const group = this.#registry.groupFor(target, RecordedGroup, type);
      return group.add(group.labelsOf(target.tags), probe);
    }
    const group = this.#registry.groupFor(target, ProbeGroup, type);
    return group.add(group.labelsOf(target.tags), probe);
  }

  exportSampledProbe(target: Target, probe: SampledProbe<Value>): BackendHandle {
    const sampler = TimeSampler.forProbe(probe).withInterval(this.#settings.interval).withName(target.path).build();
    return this.exportTimeSampler(target, sampler);
  }

  exportTimeSampler(target: Target, sampler: TimeSampler<Value>): BackendHandle {
    return this.#addSampled(target, sampler, () => sampler.currentSample?.value);
  }

  exportCheck(target: Target, check: Check): BackendHandle {
    return this.#addSampled(target, check, () => (check.state === 'unknown' ? undefined : check.state === 'met'));
  }

  exportHistogram(target: Target, histogram: AnyHistogram): BackendHandle {
    const hasBuckets = (histogram.readCounts ? histogram.bounds : histogram.read().buckets) !== undefined;
    // The first call of recent() starts its window, which must not wait for a first scrape that may be hours away.
    if (!hasBuckets && histogram.percentiles.length > 0) histogram.recent();
    const group = hasBuckets
      ? this.#registry.groupFor(target, BucketGroup, 'histogram')
      : this.#registry.groupFor(target, SummaryGroup, 'summary');
    return group.add(group.labelsOf(target.tags), histogram);
  }

  /** Every severity starts at 0, as Prometheus sees no increase in the first point of a series. */
  exportEvents(target: Target, events: Events<unknown>): BackendHandle {
    const group = this.#registry.groupFor(target, RecordedGroup, 'counter');
    const labels = group.labelsOf(target.tags);
    const counters = new Map(Object.values(EventSeverity).map((severity) => [severity, new Counter()]));
    const handles: BackendHandle[] = [];
    const release = (): void => handles.forEach((handle) => handle.release());
    try {
      for (const [severity, counter] of counters)
        handles.push(group.add(withLabel(labels, 'severity', severity), counter));
      handles.push(events.addListener(({ severity }) => counters.get(severity)?.increase()));
    } catch (error) {
      release();
      throw error;
    }
    return { release };
  }

  /** Brings what is sampled up to date for the next scrape. */
  async flush(flush?: Flush): Promise<void> {
    const answers = Array.from(new Set(this.#sampled.values()), (sampling) => sampling.sampleNow(flush));
    const patience = Math.min(this.#settings.probeTimeout, LONGEST_FLUSH_MS);
    if (answers.length > 0) await settlesWithin(Promise.allSettled(answers), patience, true);
  }

  async close(): Promise<void> {
    this.#idleness = {
      code: 'VIBE_DESTROYED',
      reason: 'The Vibe of this backend has been destroyed, so it has no metrics',
    };
    this.#processMetrics?.stop();
    await this.#server?.close();
  }

  #addSampled(target: Target, sampling: Sampling, read: Stored['read']): BackendHandle {
    const group = this.#registry.groupFor(target, StoredGroup, 'gauge');
    const series = group.add(group.labelsOf(target.tags), { read });
    const running = sampling.start();
    this.#sampled.set(series, sampling);
    return {
      release: () => {
        this.#sampled.delete(series);
        series.release();
        running.release();
      },
    };
  }
}

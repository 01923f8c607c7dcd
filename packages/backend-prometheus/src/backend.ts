import {
  type BackendHandle,
  type Check,
  Counter,
  type Events,
  EventSeverity,
  type Histogram,
  type Listening,
  type Probe,
  type SampledProbe,
  type Target,
  TimeSampler,
  TimeSlice,
  type Value,
  type VibeBackend,
} from '@vibe/api';
import { BucketGroup, SummaryGroup } from './exports/histogram-groups.js';
import { ProbeGroup } from './exports/probe-group.js';
import { Registry } from './exports/registry.js';
import { type Stored, StoredGroup } from './exports/value-group.js';
import { withLabel } from './exposition/labels.js';
import { CONTENT_TYPES } from './exposition/syntax.js';
import { createHandler, type Handler } from './http/handler.js';
import { serve } from './http/server.js';
import { Turns, waitAtMost } from './waiting.js';

/** Durations are in milliseconds. */
export interface Settings {
  readonly port?: number;
  readonly host?: string;
  readonly interval: number;
  readonly probeTimeout: number;
}

type Sampling = Pick<Check, 'start' | 'sampleNow'>;

/** Well within the deadline that a flush has. */
const LONGEST_FLUSH_MS = 2000;

export class Backend implements VibeBackend {
  readonly name = 'Prometheus';
  readonly contentType = CONTENT_TYPES.text;
  readonly handler: Handler;
  readonly #settings: Settings;
  readonly #registry: Registry;
  readonly #turns = new Turns<string>();
  readonly #sampled = new Map<BackendHandle, Sampling>();
  #server: Listening | undefined;

  constructor(settings: Settings) {
    this.#settings = settings;
    this.#registry = new Registry(settings.probeTimeout);
    this.handler = createHandler(this.#registry);
  }

  get port(): number | undefined {
    return this.#server?.port;
  }

  metrics(): Promise<string> {
    return this.#turns.take('text', async () => {
      const chunks = await this.#registry.scrape('text', { keepAlive: true });
      const slice = new TimeSlice();
      let text = '';
      for (const chunk of chunks) {
        text += chunk.toString();
        if (slice.isOver()) await slice.next();
      }
      return text;
    });
  }

  async start(): Promise<void> {
    const { port, host } = this.#settings;
    if (port !== undefined) this.#server = await serve(this.handler, port, host);
  }

  exportProbe(target: Target, probe: Probe<Value>): BackendHandle {
    const type = probe.monotonic ? 'counter' : 'gauge';
    // A Counter or a Gauge. Any other probe comes wrapped, with no such method.
    if ('increase' in probe) return this.#addStored(target, type, probe as Stored);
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

  exportHistogram(target: Target, histogram: Histogram): BackendHandle {
    // The first call of recent() starts its window, which must not wait for a first scrape that may be hours away.
    const hasBuckets = histogram.read().buckets !== undefined;
    if (!hasBuckets) histogram.recent();
    const group = hasBuckets
      ? this.#registry.groupFor(target, BucketGroup, 'histogram')
      : this.#registry.groupFor(target, SummaryGroup, 'summary');
    return group.add(group.labelsOf(target.tags), histogram);
  }

  /** Every severity starts at 0, as Prometheus sees no increase in the first point of a series. */
  exportEvents(target: Target, events: Events<unknown>): BackendHandle {
    const group = this.#registry.groupFor(target, StoredGroup, 'counter');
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
  async flush(): Promise<void> {
    const answers = Array.from(new Set(this.#sampled.values()), (sampling) => sampling.sampleNow());
    await waitAtMost(answers, Math.min(this.#settings.probeTimeout, LONGEST_FLUSH_MS), true);
  }

  async close(): Promise<void> {
    await this.#server?.close();
  }

  #addStored(target: Target, type: 'counter' | 'gauge', source: Stored): BackendHandle {
    const group = this.#registry.groupFor(target, StoredGroup, type);
    return group.add(group.labelsOf(target.tags), source);
  }

  #addSampled(target: Target, sampling: Sampling, read: Stored['read']): BackendHandle {
    const series = this.#addStored(target, 'gauge', { read });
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

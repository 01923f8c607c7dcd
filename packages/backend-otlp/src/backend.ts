import {
  type EventKind,
  type Handle,
  type Histogram,
  Probe,
  PushBackend,
  type Sample,
  type Target,
  type Value,
  type VibeEvent,
  type Writer,
} from '@vibe/api';
import { counted, type CountedHistogram, type HistogramCounts } from '@vibe/api/backend';
import { Channel } from './delivery/channel.js';
import { logWriter } from './encoding/log-writer.js';
import { encodeResource } from './encoding/resource.js';
import { MetricWriters } from './metrics/writers.js';
import { endpointOf } from './settings/endpoint.js';
import { type Settings, SIGNALS } from './settings/settings.js';
import type { OtlpStats } from './types.js';

/** `openSamples` is not given the exported object, so a writer that needs it is made first, and comes with the target. */
interface Prepared extends Target {
  readonly writer: Writer<Sample<Value>> | undefined;
}

/** For a writer that reads for itself, and only needs to be told when. */
const TICK = Probe.of(() => true);

export class Backend extends PushBackend {
  readonly stats = Probe.of((): OtlpStats => {
    const all = this.#channels.map(({ stats }) => stats);
    const sum = (key: keyof OtlpStats): number => all.reduce((total, stats) => total + stats[key], 0);
    return { written: sum('written'), queued: sum('queued'), dropped: sum('dropped'), retries: sum('retries') };
  });
  readonly #isDelta: boolean;
  readonly #channels: readonly Channel[];
  readonly #metrics: MetricWriters | undefined;
  readonly #logs: Channel | undefined;
  #group: string | undefined;

  constructor(settings: Settings) {
    const { isDelta, intervalMs: interval, flushTimeoutMs: flushTimeout, queueLimit } = settings;
    const endpoints = SIGNALS.map((signal) => endpointOf(settings, signal));
    const destination = JSON.stringify([endpoints[0]?.url, isDelta]);
    super({ name: 'OTLP', interval, flushTimeout, destination });

    let encoded: Buffer | undefined;
    const resource = (): Buffer => (encoded ??= encodeResource(settings.resource, this.#group));
    const [metrics, logs] = endpoints.map(
      (endpoint, i) => endpoint && new Channel(SIGNALS[i]!, endpoint, queueLimit, resource),
    );
    this.#isDelta = isDelta;
    this.#channels = [metrics, logs].filter((channel) => channel !== undefined);
    this.#metrics = metrics && new MetricWriters(metrics.packer, settings, destination);
    this.#logs = logs;
  }

  joinGroup(name: string): void {
    this.#group = name;
    if (this.#metrics) this.#metrics.totalsStartHere = true;
  }

  override exportProbe(target: Target, probe: Probe<Value>): Handle | undefined {
    return this.#sample(target, probe, this.#metrics?.forProbe(target, probe));
  }

  override exportHistogram(target: Target, histogram: Histogram): Handle | undefined {
    if (this.#isDelta) return super.exportHistogram(target, histogram);
    return this.#sample(target, TICK, this.#metrics?.forCumulative(target, counted(histogram)));
  }

  protected override openSamples(target: Target | Prepared): Writer<Sample<Value>> | undefined {
    return 'writer' in target ? target.writer : this.#metrics?.forLevels(target);
  }

  protected override openCounts(
    target: Target,
    histogram: CountedHistogram,
  ): Writer<Sample<HistogramCounts>> | undefined {
    return this.#metrics?.forDeltas(target, histogram);
  }

  protected override openEvents(target: Target, kind: EventKind): Writer<VibeEvent<unknown>> | undefined {
    return this.#logs && logWriter(target, kind, this.#logs.packer);
  }

  protected override async deliver(timeLeft: number): Promise<void> {
    await Promise.all(this.#channels.map((channel) => channel.flush(timeLeft)));
  }

  protected override async stop(timeLeft: number): Promise<void> {
    await Promise.all(this.#channels.map((channel) => channel.close(timeLeft)));
  }

  #sample({ path, segments, tags }: Target, probe: Probe<Value>, writer: Prepared['writer']): Handle | undefined {
    const prepared: Prepared = { path, segments, tags, writer };
    return super.exportProbe(prepared, probe);
  }
}

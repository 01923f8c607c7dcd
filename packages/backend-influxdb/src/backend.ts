import {
  type EventKind,
  Probe,
  PushBackend,
  type Sample,
  type SyncProbe,
  type Target,
  type Value,
  type VibeEvent,
  type Writer,
} from '@vibe/api';
import { SettingsBuilder, type V1Builder, type V2Builder, type V3Builder } from './builder.js';
import { Dispatcher } from './delivery/dispatcher.js';
import { processTags } from './process-tags.js';
import type { Settings } from './settings.js';
import { Writers } from './writers.js';

export type InfluxDBBackendBuilder = SettingsBuilder<InfluxDBBackend>;
export type InfluxDBV1Builder = V1Builder<InfluxDBBackendBuilder>;
export type InfluxDBV2Builder = V2Builder<InfluxDBBackendBuilder>;
export type InfluxDBV3Builder = V3Builder<InfluxDBBackendBuilder>;

/** Every line is counted in exactly one of the first three. */
export interface InfluxDBStats {
  /** Lines that the server has taken. */
  readonly written: number;
  /** Lines that are waiting or being sent. */
  readonly queued: number;
  /** Lines that the server refused, that passed the queue's limit, or that were left at the end. */
  readonly dropped: number;
  /** Requests that failed and were put off for another try. */
  readonly retries: number;
}

/**
 * Writes every export to InfluxDB 1.x, 2.x or 3.x, or to VictoriaMetrics, and keeps the lines through an outage.
 * @example
 * InfluxDBBackend.builder().withUrl('http://localhost:8086').v1().withDatabase('metrics').done().build();
 */
export class InfluxDBBackend extends PushBackend {
  static builder(): InfluxDBBackendBuilder {
    return new SettingsBuilder((settings) => new InfluxDBBackend(settings));
  }

  /** How delivery is going. Export it like any other probe. */
  readonly stats: SyncProbe<InfluxDBStats>;
  readonly #dispatcher: Dispatcher;
  readonly #tags: Settings['tags'];
  #writers: Writers;

  private constructor(settings: Settings) {
    const { url, destination, interval, flushTimeout } = settings;
    super({ name: 'InfluxDB', interval, flushTimeout, destination: JSON.stringify([url, destination]) });
    this.#dispatcher = new Dispatcher(settings);
    this.#tags = settings.tags;
    this.#writers = new Writers(settings.tags, processTags(), this.#dispatcher);
    this.stats = Probe.of(() => {
      const { delivered, ...others } = this.#dispatcher.stats;
      return { written: delivered, ...others };
    });
  }

  /** The hub of a group may be any of its processes, and its series are those of all. */
  joinGroup(): void {
    this.#writers = new Writers(this.#tags, {}, this.#dispatcher);
  }

  protected override openSamples(target: Target): Writer<Sample<Value>> | undefined {
    return this.#writers.forSamples(target);
  }

  protected override openEvents(target: Target, kind: EventKind): Writer<VibeEvent<unknown>> | undefined {
    return this.#writers.forEvents(target, kind);
  }

  protected override deliver(timeLeft: number): Promise<void> {
    return this.#dispatcher.flush(timeLeft);
  }

  protected override stop(timeLeft: number): Promise<void> {
    return this.#dispatcher.close(timeLeft);
  }
}

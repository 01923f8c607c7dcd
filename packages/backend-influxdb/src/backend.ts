import {
  DeliveryQueue,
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
import { InfluxDBBackendBuilder } from './builder.js';
import { LinePacker } from './lines/line-packer.js';
import { secretsOf } from './server/authorization.js';
import { LineSender } from './server/line-sender.js';
import type { Settings } from './settings.js';
import { Writers } from './writers.js';

/** The batch that InfluxDB recommends, and small enough to join and encode in a millisecond or two. */
const BATCH_LINES = 5000;
const BATCH_CHARACTERS = 512 * 1024;
const QUEUE_CHARACTERS = 128 * 1024 * 1024;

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
 * Writes every export to InfluxDB 1.x or 2.x, or to VictoriaMetrics, and keeps the lines through an outage.
 * @example
 * InfluxDBBackend.builder().withUrl('http://localhost:8086').v1().withDatabase('metrics').done().build();
 */
export class InfluxDBBackend extends PushBackend {
  static builder(): InfluxDBBackendBuilder {
    return new InfluxDBBackendBuilder((settings) => new InfluxDBBackend(settings));
  }

  /** How delivery is going. Export it like any other probe. */
  readonly stats: SyncProbe<InfluxDBStats>;
  readonly #sender: LineSender;
  readonly #queue: DeliveryQueue<string>;
  readonly #packer = new LinePacker((line) => this.#queue.add(line));
  readonly #writers: Writers;

  private constructor(settings: Settings) {
    super({ name: 'InfluxDB', interval: settings.interval, flushTimeout: settings.flushTimeout });
    this.#sender = new LineSender(settings);
    this.#queue = new DeliveryQueue({
      name: this.name,
      itemName: 'line',
      send: (lines, signal) => this.#sender.send(lines, signal),
      limit: settings.queueLimit,
      batchSize: BATCH_LINES,
      bytes: { of: (line) => line.length, limit: QUEUE_CHARACTERS, batchSize: BATCH_CHARACTERS },
      secrets: secretsOf(settings.credentials),
    });
    this.#writers = new Writers(settings.tags, (line) => this.#packer.add(line));
    this.stats = Probe.of(() => {
      this.#packer.drain();
      const { delivered, ...others } = this.#queue.stats;
      return { written: delivered, ...others };
    });
  }

  protected override openSamples(target: Target): Writer<Sample<Value>> | undefined {
    return this.#writers.forSamples(target);
  }

  protected override openEvents(target: Target, kind: EventKind): Writer<VibeEvent<unknown>> | undefined {
    return this.#writers.forEvents(target, kind);
  }

  protected override deliver(timeLeft: number): Promise<void> {
    this.#packer.drain();
    return this.#queue.flush(timeLeft);
  }

  protected override async stop(timeLeft: number): Promise<void> {
    this.#packer.drain();
    await this.#queue.close(timeLeft);
    this.#sender.close();
  }
}

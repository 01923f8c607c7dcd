import type { ProtobufWriter } from '#internal/protobuf';
import type { Catalog, Place } from './catalog.js';
import type { Metric } from './metric.js';

const POINT = { start: 2, time: 3 };

/** How far a delta's time may be moved ahead of the clock, to give it a second of its own. */
const LONGEST_LEAD_MS = 2000;

/** The points of one metric with one set of attributes. Times are in epoch milliseconds. */
export abstract class Series implements Place {
  readonly catalog: Catalog;
  readonly metric: Metric;
  readonly attributes: string;
  lastTime: number;
  /** From when the next point counts. Infinity stands for unknown, which OTLP spells as the point's own time. */
  protected start: number;

  constructor({ catalog, metric, attributes, lastTime }: Place) {
    this.catalog = catalog;
    this.metric = metric;
    this.attributes = attributes;
    this.lastTime = lastTime;
    this.start = Math.max(Date.now() - 1, lastTime);
  }

  release(): void {
    this.catalog.free(this);
  }

  /** Writes the attributes and the times. No two points get the same time, even if the clock is set back. */
  protected beginPoint(sampledAt: number): ProtobufWriter {
    const { packer, isDelta } = this.catalog;
    const out = packer.begin(this.metric);
    out.appendText(this.attributes);
    let time = Math.max(Math.floor(sampledAt), this.lastTime + 1);
    if (this.metric.descriptor.kind !== 'gauge') {
      // Of the points in one second Datadog keeps the last, so a flush would erase the delta before it.
      const nextSecond = isDelta ? (Math.floor(this.lastTime / 1000) + 1) * 1000 : 0;
      if (nextSecond > time && nextSecond <= sampledAt + LONGEST_LEAD_MS) time = nextSecond;
      if (this.start === Infinity) this.start = time;
      else if (time <= this.start) time = this.start + 1;
      out.fixed64(POINT.start, this.start, 1e6);
      if (isDelta) this.start = time;
    }
    out.fixed64(POINT.time, (this.lastTime = time), 1e6);
    return out;
  }

  protected endPoint(): void {
    this.catalog.packer.end();
  }

  /** A delta of nothing is not sent, and the next one counts from here. */
  protected passOver(sampledAt: number): void {
    const time = Math.floor(sampledAt);
    if (this.start === Infinity || time > this.start) this.start = time;
  }
}

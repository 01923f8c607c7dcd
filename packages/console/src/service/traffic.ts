import type { HistogramCounts } from '@vibe/api/backend';
import { Line } from '../history/line.js';
import type { Timeline } from '../history/timeline.js';
import type { Points, TimeWindow, TrafficFigures, TrafficHistory, TrafficSort } from '../protocol.js';
import { PERCENTILES, type Percentiles, Tally } from './tally.js';

const RECENT_MS = 60_000;
/** The last minute is kept in parts of about this length, and moves on by a part at a time. */
const PART_MS = 10_000;
const LINES = ['rate', 'errorShare', ...PERCENTILES] as const;

/** The requests of one route, of one host or of the whole service: a chart's history, and the last minute. */
export class Traffic {
  readonly #timeline: Timeline;
  readonly #firstSlot: number;
  readonly #slotsInPart: number;
  readonly #partsKept: number;
  readonly #lines: ReadonlyMap<(typeof LINES)[number], Line>;
  /** By their number, which is that of a slot divided by the slots in a part. */
  readonly #parts = new Map<number, Tally>();
  #total = 0;
  #ranks: Percentiles | undefined;
  /** The slot that is being filled, and the one before it. They are further apart after a stall of the process. */
  #slot: number;
  #previousSlot: number;
  #current = new Tally();

  /** `firstSlot` is the first in which the service could have had requests. */
  constructor(timeline: Timeline, firstSlot: number, slot: number) {
    this.#timeline = timeline;
    this.#firstSlot = firstSlot;
    this.#slotsInPart = Math.ceil(PART_MS / timeline.interval);
    this.#partsKept = Math.max(Math.round(RECENT_MS / (this.#slotsInPart * timeline.interval)), 2);
    this.#lines = new Map(LINES.map((key) => [key, new Line(timeline, Float32Array)]));
    this.#slot = slot;
    this.#previousSlot = slot - 1;
  }

  add(slot: number, durations: HistogramCounts, areErrors: boolean): void {
    // A slow round of samples may end after a new series has begun the next slot.
    if (slot !== this.#slot && slot !== this.#slot - 1) this.#moveTo(slot);
    this.#current.add(durations, areErrors ? durations.samples : 0);
    this.#total += durations.samples;
  }

  /** Of the last minute, or of all the time so far if that is less. */
  figuresAt(time: number): TrafficFigures {
    return { ...this.#countsAt(time), ...this.#percentiles() };
  }

  /** To order rows by. Merging the counts of every row for each refresh would be costly, so a percentile may be a part old. */
  rankAt(time: number, key: Exclude<TrafficSort, 'name'>): number | undefined {
    if (key === 'rate' || key === 'errorShare' || key === 'total') return this.#countsAt(time)[key];
    return this.#ranks?.[key] ?? (this.#ranks = this.#percentiles())[key];
  }

  historyIn(window: TimeWindow): TrafficHistory {
    this.#draw();
    const entries = LINES.map((key): [string, Points] => [key, this.#lines.get(key)!.pointsIn(window)]);
    return Object.fromEntries(entries) as TrafficHistory;
  }

  release(): void {
    for (const line of this.#lines.values()) line.release();
  }

  #countsAt(time: number): Omit<TrafficFigures, keyof Percentiles> {
    const { interval } = this.#timeline;
    const first = Math.max(this.#oldestPartAt(this.#slot) * this.#slotsInPart, this.#firstSlot);
    // A new series is sampled at once, and the others only at the end of the slot.
    const last = Math.min(this.#slot, Math.floor(time / interval));
    const sumOf = (key: 'requests' | 'errors'): number => this.#recent().reduce((sum, part) => sum + part[key], 0);
    const [requests, errors] = [sumOf('requests'), sumOf('errors')];
    const rate = (requests * 1000) / (Math.max(last - first + 1, 1) * interval);
    return { requests, errors, total: this.#total, rate, errorShare: requests > 0 ? errors / requests : undefined };
  }

  #percentiles(): Percentiles {
    const merged = new Tally();
    for (const part of this.#recent()) part.addTo(merged);
    return merged.percentiles();
  }

  #recent(): Tally[] {
    return [...this.#parts.values(), this.#current];
  }

  #moveTo(slot: number): void {
    this.#draw();
    if (this.#current.requests > 0) {
      const number = Math.floor(this.#slot / this.#slotsInPart);
      const part = this.#parts.get(number);
      if (part) this.#current.addTo(part);
      else this.#parts.set(number, this.#current);
      this.#current = new Tally();
    }
    const oldest = this.#oldestPartAt(slot);
    if (oldest !== this.#oldestPartAt(this.#slot)) this.#ranks = undefined;
    // A part lies ahead only if the clock was set back.
    for (const number of this.#parts.keys()) {
      if (number < oldest || number >= oldest + this.#partsKept) this.#parts.delete(number);
    }
    this.#previousSlot = Math.min(this.#slot, slot - 1);
    this.#slot = slot;
  }

  #oldestPartAt(slot: number): number {
    return Math.floor(slot / this.#slotsInPart) - this.#partsKept + 1;
  }

  /** Puts the current slot into the lines. It may be drawn again once it has more. */
  #draw(): void {
    const [slot, lines, { requests, errors }] = [this.#slot, this.#lines, this.#current];
    const rate = (requests * 1000) / ((slot - this.#previousSlot) * this.#timeline.interval);
    const first = Math.max(this.#previousSlot, slot - this.#timeline.length) + 1;
    for (let each = first; each <= slot; each++) lines.get('rate')!.set(each, rate);
    if (requests === 0) return;
    lines.get('errorShare')!.set(slot, errors / requests);
    const percentiles = this.#current.percentiles();
    for (const key of PERCENTILES) lines.get(key)!.set(slot, percentiles[key]!);
  }
}

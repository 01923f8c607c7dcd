// How each kind of export turns its samples into updates for the hub.
import { flatten, reportError, type Sample, type SyncProbe, type Value, VibeError, type Writer } from '@vibe/api';
import { counted, type CountedHistogram, type HistogramCounts } from '@vibe/api/backend';
import { NamedBookmarks } from '#internal/bookmarks';
import { encodeCounts, histogramFor } from '../protocol/counts.js';
import {
  type Definition,
  type Ending,
  isAmount,
  KEY_SEPARATOR,
  keyOf,
  type TotalUpdate,
} from '../protocol/messages.js';
import { encode } from '../protocol/values.js';
import { LONGEST_MESSAGE } from '../protocol/wire.js';
import type { Outbox, Outgoing } from './outbox.js';

const LONGEST_UPDATE = LONGEST_MESSAGE / 2;

let lastId = 0;

/** By the counter itself. */
const counterBookmarks = new WeakMap<object, NamedBookmarks<number>>();
/** By name alone, since a backend gets a new view of a total at each export. */
const totalBookmarks = new NamedBookmarks<Map<string, number>>();

export abstract class Series<Item> implements Outgoing, Writer<Item> {
  readonly id = ++lastId;
  isDefined = false;
  ending: Ending | undefined;
  /** Is told of the next sample, or of the lack of one. */
  onAnswer: (() => void) | undefined;
  #hasComplained = false;

  constructor(
    protected readonly outbox: Outbox,
    readonly definition: Definition,
  ) {}

  abstract readonly hasUpdate: boolean;
  abstract takeUpdate(): string;
  protected abstract note(item: Item | undefined): void;

  protected get bookmarkKey(): string {
    return this.outbox.source + keyOf(this.definition);
  }

  restate(): void {}

  onEnd(): void {}

  /** Has it count only from now on. */
  leaveOutThePast(): void {}

  write(item: Item | undefined): void {
    if (this.ending) return;
    const wasWaiting = this.hasUpdate;
    this.note(item);
    if (!wasWaiting && this.hasUpdate) this.outbox.mark(this);
    this.onAnswer?.();
  }

  skip(): void {
    this.write(undefined);
  }

  protected complain(problem: string): void {
    if (this.#hasComplained) return;
    this.#hasComplained = true;
    reportError(new VibeError('VIBE_INVALID_VALUE', problem), `The cluster, sending ${this.definition.path}`);
  }
}

export class CounterSeries extends Series<Sample<number>> {
  readonly #counter: SyncProbe<number>;
  #sent: number;
  #latest: number;

  constructor(outbox: Outbox, definition: Definition, counter: SyncProbe<number>) {
    super(outbox, definition);
    this.#counter = counter;
    this.#sent = this.#latest = counterBookmarks.get(counter)?.take(this.bookmarkKey) ?? 0;
  }

  override leaveOutThePast(): void {
    this.#sent = this.#latest = this.#counter.read();
  }

  override onEnd(): void {
    const bookmarks = counterBookmarks.get(this.#counter) ?? new NamedBookmarks();
    counterBookmarks.set(this.#counter, bookmarks);
    bookmarks.keep(this.bookmarkKey, this.#latest);
  }

  get hasUpdate(): boolean {
    return this.#latest > this.#sent;
  }

  takeUpdate(): string {
    const increase = this.#latest - this.#sent;
    this.#sent = this.#latest;
    return `${increase}`;
  }

  protected note(sample: Sample<number> | undefined): void {
    if (isAmount(sample?.value)) this.#latest = sample.value;
  }
}

/** A total that is counted elsewhere. It may be a snapshot of totals, and may start anew. */
export class TotalSeries extends Series<Sample<Value>> {
  readonly #readings: Map<string, number>;
  readonly #increases = new Map<string, number>();
  #startsAtNextReading = false;

  constructor(outbox: Outbox, definition: Definition) {
    super(outbox, definition);
    this.#readings = new Map(totalBookmarks.take(this.bookmarkKey));
    this.restate();
  }

  override leaveOutThePast(): void {
    for (const kept of [this.#readings, this.#increases]) kept.clear();
    this.#startsAtNextReading = true;
  }

  override onEnd(): void {
    totalBookmarks.keep(this.bookmarkKey, this.#readings);
  }

  get hasUpdate(): boolean {
    return this.#increases.size > 0;
  }

  takeUpdate(): string {
    const update: TotalUpdate = Array.from(this.#increases, ([key, by]) => [key, by, this.#readings.get(key)!]);
    this.#increases.clear();
    return JSON.stringify(update);
  }

  override restate(): void {
    for (const key of this.#readings.keys()) this.#increases.set(key, this.#increases.get(key) ?? 0);
  }

  protected note(sample: Sample<Value> | undefined): void {
    for (const [key, leaf] of flatten(sample?.value, KEY_SEPARATOR)) {
      const [reading, last] = [typeof leaf === 'string' ? -1 : Number(leaf), this.#readings.get(key)];
      if (Number.isNaN(reading) || reading === last) continue;
      if (!isAmount(reading)) {
        this.complain('a total must be a number of 0 or more, so that reading is left out');
        continue;
      }
      const before = last ?? (this.#startsAtNextReading ? reading : 0);
      this.#increases.set(key, (this.#increases.get(key) ?? 0) + (reading < before ? reading : reading - before));
      this.#readings.set(key, reading);
    }
    if (sample) this.#startsAtNextReading = false;
  }
}

const NO_VALUE = JSON.stringify(encode(undefined));

export class GaugeSeries extends Series<Sample<Value>> {
  #sent = NO_VALUE;
  #latest = NO_VALUE;

  get hasUpdate(): boolean {
    return this.#latest !== this.#sent;
  }

  takeUpdate(): string {
    return (this.#sent = this.#latest);
  }

  override restate(): void {
    this.#sent = NO_VALUE;
  }

  protected note(sample: Sample<Value> | undefined): void {
    const value = sample?.value;
    this.#latest = Number.isFinite(value) ? `${value as number}` : JSON.stringify(encode(value));
    if (this.#latest.length <= LONGEST_UPDATE) return;
    this.#latest = NO_VALUE;
    this.complain(`its value is left out, as it takes more than ${LONGEST_UPDATE} characters`);
  }
}

export class HistogramSeries extends Series<Sample<HistogramCounts>> {
  #interval: HistogramCounts | undefined;
  /** Made only when a second interval comes before the first was sent. */
  #sum: CountedHistogram | undefined;

  get hasUpdate(): boolean {
    return this.#interval !== undefined;
  }

  takeUpdate(): string {
    this.#sum?.addCounts(this.#interval!);
    const update = JSON.stringify(encodeCounts(this.#sum?.readCounts() ?? this.#interval!));
    this.#interval = this.#sum = undefined;
    return update;
  }

  protected note(sample: Sample<HistogramCounts> | undefined): void {
    if (!sample?.value.samples) return;
    const { total, squaredDeviations } = sample.value;
    if (!Number.isFinite(total + squaredDeviations)) return this.complain('its values are too large to add up');
    if (this.#interval) (this.#sum ??= counted(histogramFor(this.definition))).addCounts(this.#interval);
    this.#interval = sample.value;
  }
}

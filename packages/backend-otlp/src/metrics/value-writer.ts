import { flatten, reportError, type Sample, type Target, type Value, VibeError, type Writer } from '@vibe/api';
import { toUcum } from '../encoding/units.js';
import type { Catalog, Place } from './catalog.js';
import type { Descriptor } from './metric.js';
import { ForeignSumSeries, GaugeSeries, SumSeries } from './number-series.js';

/** Keys may come and go without end. But a total that misses a few samples must go on from where it was. */
const SAMPLES_TO_FORGET_A_KEY = 60;

/** A total whose start is unknown was counted elsewhere, since some time before its export. */
export type ValueKind = 'level' | 'total' | 'total of unknown start';

interface Key {
  /** None while another export has its place. */
  series: GaugeSeries | SumSeries | undefined;
  seenAt: number;
}

/** Writes an export that gives a number, a boolean, a string or a snapshot of those, with a series for each key. */
export class ValueWriter implements Writer<Sample<Value>> {
  readonly #catalog: Catalog;
  readonly #target: Target;
  readonly #kind: ValueKind;
  readonly #keys = new Map<string, Key>();
  #samples = 0;
  /** When a total that has not been seen so far was still 0. */
  #zeroAt = Date.now() - 1;
  #isReleased = false;
  #hasReportedTotal = false;

  constructor(catalog: Catalog, target: Target, kind: ValueKind) {
    this.#catalog = catalog;
    this.#target = target;
    this.#kind = kind;
  }

  write({ time, value }: Sample<Value>): void {
    this.#samples++;
    // Of two keys that flatten alike, the last stays.
    const leaves = typeof value === 'object' ? new Map(flatten(value, '.')) : ([['', value]] as const);
    for (const [key, leaf] of leaves) {
      if (typeof leaf === 'string') this.#seriesOf(key, leaf)?.write({ time, value: 1 });
      else if (this.#isFit(Number(leaf))) this.#seriesOf(key)?.write({ time, value: Number(leaf) });
    }
    this.#zeroAt = Math.floor(time);
    for (const [id, { series, seenAt }] of this.#keys) {
      if (this.#samples - seenAt < (series instanceof SumSeries ? SAMPLES_TO_FORGET_A_KEY : 1)) continue;
      this.#keys.delete(id);
      if (!this.#isReleased) series?.release();
    }
  }

  release(): void {
    this.#isReleased = true;
    for (const { series } of this.#keys.values()) series?.release();
  }

  #isFit(value: number): boolean {
    if (this.#kind === 'level' || (value >= 0 && value < Infinity)) return true;
    const message = `a total must be finite and 0 or more, but is ${value}. For a value that can fall, use Probe.of()`;
    if (!this.#hasReportedTotal)
      reportError(new VibeError('VIBE_INVALID_VALUE', message), `The probe of ${this.#target.path}`);
    this.#hasReportedTotal = true;
    return false;
  }

  #seriesOf(key: string, text?: string): Key['series'] {
    const id = text === undefined ? key : `${key}\0${text}`;
    let known = this.#keys.get(id);
    const series = known?.series ?? this.#open(key, text, known === undefined);
    if (!known) this.#keys.set(id, (known = { series, seenAt: 0 }));
    known.seenAt = this.#samples;
    return (known.series = series);
  }

  /** A string is a gauge of 1, with the text as its attribute `value`. A tag of that name steps aside. */
  #open(key: string, text: string | undefined, isFirstTry: boolean): Key['series'] {
    const { path, segments, tags, unit, description } = this.#target;
    const name = (key === '' ? segments : [...segments, key]).join('.');
    const kind = text === undefined && this.#kind !== 'level' ? 'sum' : 'gauge';
    const descriptor: Descriptor = { name, kind, unit: text === undefined ? toUcum(unit) : '', description };
    const withText = text !== undefined && { ...tags, ...(tags.value && { user_value: tags.value }), value: text };
    const place = this.#catalog.claim(descriptor, withText || tags);
    if (!place) return isFirstTry && !this.#isReleased ? void this.#catalog.reportClash(path, name) : undefined;
    const series = kind === 'sum' ? this.#sumAt(place) : new GaugeSeries(place);
    // An async probe's last answer may come after its removal, and no other release will follow.
    if (this.#isReleased) series.release();
    return series;
  }

  #sumAt(place: Place): SumSeries {
    return this.#kind === 'total' ? new SumSeries(place, this.#zeroAt) : new ForeignSumSeries(place);
  }
}

import type { Sample, Value, Writer } from '@vibe/api';
import { NamedBookmarks } from '#internal/bookmarks';
import { type Bookmarks, takeBookmark } from './bookmarks.js';
import type { Place } from './catalog.js';
import { Series } from './series.js';

const POINT = { asDouble: 4 };

/** By name, since a backend gets a new view of a total at each export. */
const foreignTotals = new NamedBookmarks<number>();

export class GaugeSeries extends Series implements Writer<Sample<Value>> {
  write({ time, value }: Sample<Value>): void {
    this.beginPoint(time).double(POINT.asDouble, value as number);
    this.endPoint();
  }
}

/** A total that only grows, until its source starts again from zero. */
export class SumSeries extends Series implements Writer<Sample<Value>> {
  protected total = 0;

  /** `start` defaults to now, and is Infinity where it is unknown. */
  constructor(place: Place, start?: number) {
    super(place);
    if (start !== undefined) this.start = Math.max(start, place.lastTime);
  }

  write({ time, value }: Sample<Value>): void {
    const { isDelta } = this.catalog;
    const total = value as number;
    if (total < this.total) {
      this.total = 0;
      this.start = Math.max(this.start, this.lastTime);
    }
    const shown = isDelta ? total - this.total : total;
    this.total = total;
    // A total that has overflowed gives NaN here.
    if (isDelta && !(shown > 0)) return this.passOver(time);
    this.beginPoint(time).double(POINT.asDouble, shown);
    this.endPoint();
  }
}

/** A total that was counted elsewhere, since some time before its export. */
export class ForeignSumSeries extends SumSeries {
  readonly #id: string;

  constructor(place: Place) {
    super(place, Infinity);
    this.#id = place.catalog.destination + place.metric.id + place.attributes;
    if (this.catalog.isDelta) this.total = foreignTotals.take(this.#id) ?? 0;
  }

  override release(): void {
    super.release();
    if (this.catalog.isDelta) foreignTotals.keep(this.#id, this.total);
  }
}

export class CounterSeries extends SumSeries {
  readonly #counter: object;
  readonly #bookmarks: Bookmarks;

  constructor(place: Place, counter: object, bookmarks: Bookmarks) {
    super(place);
    this.#counter = counter;
    this.#bookmarks = bookmarks;
    const mark = takeBookmark(bookmarks, counter);
    if (mark !== undefined && this.catalog.isDelta) this.total = mark;
    else if (mark !== undefined) this.start = mark;
  }

  override release(): void {
    super.release();
    this.#bookmarks.set(this.#counter, this.catalog.isDelta ? this.total : this.start);
  }
}

import type { Sample, Writer } from '@vibe/api';
import type { CountedHistogram, HistogramCounts } from '@vibe/api/backend';
import { type Bookmarks, takeBookmark } from './bookmarks.js';
import type { Place } from './catalog.js';
import { writeExplicit, writeExponential } from './histogram-points.js';
import { Series } from './series.js';

abstract class HistogramSeries extends Series {
  protected readonly histogram: CountedHistogram;
  readonly #divisor: number;

  constructor(place: Place, histogram: CountedHistogram, divisor: number) {
    super(place);
    this.histogram = histogram;
    this.#divisor = divisor;
  }

  protected writePoint(time: number, counts: HistogramCounts): void {
    const out = this.beginPoint(time);
    if (this.metric.descriptor.kind === 'exponential') writeExponential(out, counts, this.#divisor);
    else writeExplicit(out, counts, this.#divisor, this.histogram);
    this.endPoint();
  }
}

export class DeltaHistogramSeries extends HistogramSeries implements Writer<Sample<HistogramCounts>> {
  write({ time, value }: Sample<HistogramCounts>): void {
    if (value.samples > 0) this.writePoint(time, value);
    else this.passOver(time);
  }
}

/** It reads the histogram's own total when it is told the time, which spares the histogram keeping intervals. */
export class CumulativeHistogramSeries extends HistogramSeries implements Writer<Sample<unknown>> {
  readonly #bookmarks: Bookmarks;
  #samples = 0;

  constructor(place: Place, histogram: CountedHistogram, divisor: number, bookmarks: Bookmarks) {
    super(place, histogram, divisor);
    this.#bookmarks = bookmarks;
    this.start = takeBookmark(bookmarks, histogram) ?? this.start;
  }

  write({ time }: Pick<Sample<unknown>, 'time'>): void {
    const counts = this.histogram.readCounts();
    // Only an object with the shape of a histogram can begin anew.
    if (counts.samples < this.#samples) this.start = this.lastTime;
    this.#samples = counts.samples;
    this.writePoint(time, counts);
  }

  override release(): void {
    // The application may have recorded more while the last flush was under way.
    if (this.histogram.readCounts().samples !== this.#samples) this.write({ time: Date.now() });
    super.release();
    this.#bookmarks.set(this.histogram, this.start);
  }
}

import type { Probe, Sample, Target, Value, Writer } from '@vibe/api';
import { type CountedHistogram, type HistogramCounts, isRecorded } from '@vibe/api/backend';
import type { Packer } from '../delivery/packer.js';
import { toUcum } from '../encoding/units.js';
import type { Settings } from '../settings/settings.js';
import { type Bookmarks, bookmarksFor } from './bookmarks.js';
import { Catalog, type Place } from './catalog.js';
import { CumulativeHistogramSeries, DeltaHistogramSeries } from './histogram-series.js';
import type { Descriptor } from './metric.js';
import { CounterSeries, GaugeSeries } from './number-series.js';
import { ValueWriter } from './value-writer.js';

type Opened<T> = Writer<Sample<T>> | undefined;

/** Gives each export a writer that turns its samples into data points, unless another export has its series. */
export class MetricWriters {
  /** True in the hub of a group, where even a total that is counted elsewhere starts from zero at its export. */
  totalsStartHere = false;
  readonly #catalog: Catalog;
  readonly #form: Settings['histograms'];
  readonly #bookmarks: Bookmarks;

  constructor(packer: Packer, { isDelta, histograms }: Settings, destination: string) {
    this.#catalog = new Catalog(packer, isDelta, destination);
    this.#form = histograms;
    this.#bookmarks = bookmarksFor(destination);
  }

  forLevels(target: Target): Opened<Value> {
    return new ValueWriter(this.#catalog, target, 'level');
  }

  /** Counters and gauges get one small object each, as there may be hundreds of thousands. */
  forProbe(target: Target, probe: Probe<Value>): Opened<Value> {
    const { monotonic } = probe;
    if (isRecorded(probe)) {
      const place = this.#claim(target, monotonic ? 'sum' : 'gauge', toUcum(target.unit));
      return place && (monotonic ? new CounterSeries(place, probe, this.#bookmarks) : new GaugeSeries(place));
    }
    if (!monotonic) return this.forLevels(target);
    return new ValueWriter(this.#catalog, target, this.totalsStartHere ? 'total' : 'total of unknown start');
  }

  forCumulative(target: Target, histogram: CountedHistogram): Opened<unknown> {
    const place = this.#claimHistogram(target, histogram);
    return place && new CumulativeHistogramSeries(place, histogram, divisorOf(target), this.#bookmarks);
  }

  forDeltas(target: Target, histogram: CountedHistogram): Opened<HistogramCounts> {
    const place = this.#claimHistogram(target, histogram);
    return place && new DeltaHistogramSeries(place, histogram, divisorOf(target));
  }

  #claimHistogram(target: Target, { bounds, hasCells }: CountedHistogram): Place | undefined {
    const kind = hasCells ? (this.#form ?? (bounds ? 'explicit' : 'exponential')) : 'explicit';
    return this.#claim(target, kind, divisorOf(target) === 1 ? toUcum(target.unit) : 's');
  }

  #claim({ path, segments, tags, description }: Target, kind: Descriptor['kind'], unit: string): Place | undefined {
    const name = segments.join('.');
    const place = this.#catalog.claim({ name, kind, unit, description }, tags);
    if (!place) this.#catalog.reportClash(path, name);
    return place;
  }
}

/** The conventions have durations in seconds. */
function divisorOf({ unit }: Target): number {
  return unit === 'milliseconds' ? 1000 : 1;
}

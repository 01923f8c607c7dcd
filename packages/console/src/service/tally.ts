import { Histogram } from '@vibe/api';
import { counted, type HistogramCounts } from '@vibe/api/backend';

export const PERCENTILES = ['p50', 'p90', 'p99'] as const;

export type Percentiles = { readonly [Key in (typeof PERCENTILES)[number]]?: number };

/** Some requests, of any number of series. Their counts are merged, as percentiles cannot be added up. */
export class Tally {
  requests = 0;
  errors = 0;
  #durations: Histogram | undefined;

  add(durations: HistogramCounts, errors: number): void {
    if (durations.samples === 0) return;
    counted((this.#durations ??= Histogram.builder().withPercentiles(50, 90, 99).build())).addCounts(durations);
    this.requests += durations.samples;
    this.errors += errors;
  }

  addTo(other: Tally): void {
    if (this.#durations) other.add(counted(this.#durations).readCounts(), this.errors);
  }

  /** In milliseconds. There are none without requests. */
  percentiles(): Percentiles {
    const { p50, p90, p99 } = this.#durations?.read() ?? ({} as Percentiles);
    return { p50, p90, p99 };
  }
}

import { invalid } from '../errors/vibe-error.js';
import type { SyncSampledProbe } from '../probes/sampled-probe.js';
import { Builder, type HistogramBuilder } from './builder.js';
import { HdrHistogram, isRecordable } from './hdr-histogram.js';
import type { HistogramSnapshot } from './snapshot.js';
import type { HistogramState } from './state.js';

/** The distribution of a value, such as the size of responses. For durations, use a `Timer`. */
export interface Histogram {
  /** A value that is negative or not finite is reported, and ignored. */
  record(value: number): void;
  /** All since it was made. Resets nothing. */
  read(): HistogramSnapshot;
  /** The last minute or two, or at the first call all since it was made. Resets nothing. */
  recent(): HistogramSnapshot;
  /** Each sampler sees what came since its last sample, or at first all since the histogram was made. */
  getSnapshotProbe(): SyncSampledProbe<HistogramSnapshot>;
  readonly percentiles: readonly number[];
  /** Plain data, to store or to send to another thread. */
  toJSON(): HistogramState;
  /** Adds another histogram's values. A state that is damaged, or lacks a bucket, throws and changes nothing. */
  merge(state: HistogramState): void;
}

function toBound(bound: number): number {
  if (isRecordable(bound)) return bound;
  throw invalid("A bucket's bound", 'a finite number of 0 or more', bound);
}

export const Histogram = {
  builder: (): HistogramBuilder<number, Histogram> => new Builder(toBound, (settings) => new HdrHistogram(settings)),
};

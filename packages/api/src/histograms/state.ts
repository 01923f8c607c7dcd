import { invalid, VibeError } from '../errors/vibe-error.js';
import type { Counts } from './counts.js';
import { Distribution } from './distribution.js';
import { decodeCounts, encodeCounts } from './hdr-encoding.js';
import { bucketsOf } from './snapshot.js';

/** All that a histogram has recorded, as plain data. With no samples it has no extremes, deviations or `hdr`. */
export interface HistogramState {
  readonly version: 1;
  readonly samples: number;
  readonly total: number;
  readonly min?: number;
  readonly max?: number;
  /** The sum of the squared distances from the mean. */
  readonly squaredDeviations?: number;
  /** By bound: how many values were at most that. */
  readonly buckets?: Readonly<Record<string, number>>;
  /** The values in thousandths, in HdrHistogram's compressed base64 encoding. */
  readonly hdr?: string;
}

export function toState(values: Distribution | undefined, bounds: readonly number[] | undefined): HistogramState {
  const buckets = bounds && { buckets: bucketsOf(values, bounds) };
  if (!values?.samples) return { version: 1, samples: 0, total: 0, ...buckets };
  const { samples, min, max } = values;
  const [total, squaredDeviations] = [finite(values.total), finite(values.squaredDeviations)];
  return { version: 1, samples, total, min, max, squaredDeviations, ...buckets, hdr: encodeCounts(values) };
}

/** A sum that overflowed would be `null` in JSON. */
function finite(sum: number): number {
  return Number.isFinite(sum) ? sum : Number.MAX_VALUE;
}

export function fromState(state: HistogramState, bounds: readonly number[] | undefined): Distribution {
  if (typeof state !== 'object' || state === null) throw invalid("A histogram's state", 'what toJSON() gave', state);
  if (state.version !== 1) throw invalid("The version of a histogram's state", '1 in this release', state.version);
  const values = new Distribution();
  const samples = figure(state.samples, 'samples');
  if (samples === 0) return values;

  const min = figure(state.min, 'min');
  values.addSummary({
    samples,
    total: figure(state.total, 'total'),
    min,
    max: figure(state.max, 'max', min),
    squaredDeviations: figure(state.squaredDeviations, 'squaredDeviations'),
    perBound: bounds && perBoundOf(state, bounds),
  });
  countsOf(state).addTo(values.counts);
  return values;
}

function figure(value: number | undefined, name: string, least = 0, most = Number.MAX_VALUE): number {
  if (typeof value === 'number' && value >= least && value <= most) return value;
  const range = most === Number.MAX_VALUE ? `of ${least} or more` : `from ${least} to ${most}`;
  throw invalid(`In a histogram's state, ${name}`, `a number ${range}`, value);
}

function perBoundOf({ buckets, samples }: HistogramState, bounds: readonly number[]): number[] {
  let below = 0;
  return bounds.map((bound) => {
    const upTo = figure(buckets?.[bound], `the count for this histogram's bucket ${bound}`, below, samples);
    const count = upTo - below;
    below = upTo;
    return count;
  });
}

function countsOf({ hdr, samples }: HistogramState): Counts {
  if (typeof hdr !== 'string') throw invalid("In a histogram's state, hdr", 'a base64 string', hdr);
  try {
    const counts = decodeCounts(hdr);
    let sum = 0;
    counts.forEach((_, count) => (sum += count));
    if (sum !== samples) throw new Error(`it holds ${sum} values, not ${samples}`);
    return counts;
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new VibeError('VIBE_INVALID_ARGUMENT', `In a histogram's state, hdr is damaged: ${reason}`, { cause });
  }
}

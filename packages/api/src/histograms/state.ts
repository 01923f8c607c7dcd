import { isError } from '../common/shape.js';
import { invalid, VibeError } from '../errors/vibe-error.js';
import type { Counts } from './counts.js';
import { Distribution, type HistogramCounts, type Summary } from './distribution.js';
import { decodeCounts, encodeCounts } from './hdr-encoding.js';
import { CELL_COUNT } from './layout.js';
import { bucketsOf, type HistogramLayout } from './snapshot.js';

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
  /** The values in thousandths, in HdrHistogram's compressed base64 encoding. Absent without percentiles. */
  readonly hdr?: string;
}

export function toState(values: Distribution, { bounds, hasCells }: HistogramLayout): HistogramState {
  const buckets = bounds && { buckets: bucketsOf(values, bounds) };
  if (values.samples === 0) return { version: 1, samples: 0, total: 0, ...buckets };
  const { samples, min, max } = values;
  const [total, squaredDeviations] = [finite(values.total), finite(values.squaredDeviations)];
  return {
    version: 1,
    samples,
    total,
    min,
    max,
    squaredDeviations,
    ...buckets,
    ...(hasCells && { hdr: encodeCounts(values) }),
  };
}

/** A sum that overflowed would be `null` in JSON. */
function finite(sum: number): number {
  return Number.isFinite(sum) ? sum : Number.MAX_VALUE;
}

export function fromState(state: HistogramState, { bounds, hasCells }: HistogramLayout): Distribution {
  if (typeof state !== 'object' || state === null) throw invalid("A histogram's state", 'what toJSON() gave', state);
  if (state.version !== 1) throw invalid("The version of a histogram's state", '1 in this release', state.version);
  const values = withFigures(state, () => bounds && perBoundOf(state, bounds));
  if (hasCells && values.samples > 0) countsOf(state).addTo(values.cells);
  return values;
}

/** A checked copy of counts, which may have come from another process. */
export function fromCounts(counts: HistogramCounts, { bounds, hasCells }: HistogramLayout): Distribution {
  const values = withFigures(counts, () => {
    if (!bounds) return undefined;
    let left = counts.samples;
    if (counts.perBound?.length !== bounds.length)
      throw invalid('perBound', `${bounds.length} counts`, counts.perBound);
    return counts.perBound.map((count) => ((left -= figure(count, "a bucket's count", 0, left)), count));
  });
  if (!hasCells || values.samples === 0) return values;
  let sum = 0;
  counts.forEachCell((cell, count) => {
    if (!(Number.isInteger(cell) && cell >= 0 && cell < CELL_COUNT))
      throw invalid('A cell', `from 0 to ${CELL_COUNT - 1}`, cell);
    if (!(Number.isInteger(count) && count > 0)) throw invalid("A cell's count", 'a whole number above 0', count);
    values.cells.add(cell, count);
    sum += count;
  });
  if (sum !== values.samples)
    throw invalid("The sum of the cells' counts", `that of the samples, ${values.samples}`, sum);
  return values;
}

function withFigures(given: Partial<Summary>, perBound: () => Summary['perBound']): Distribution {
  const values = new Distribution();
  const samples = figure(given.samples, 'samples');
  if (samples === 0) return values;
  const min = figure(given.min, 'min');
  values.addSummary({
    samples,
    total: figure(given.total, 'total'),
    min,
    max: figure(given.max, 'max', min),
    squaredDeviations: figure(given.squaredDeviations, 'squaredDeviations'),
    perBound: perBound(),
  });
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
  if (typeof hdr !== 'string') {
    throw invalid("In a histogram's state, hdr", 'a base64 string, which a histogram without percentiles lacks', hdr);
  }
  try {
    const counts = decodeCounts(hdr);
    let sum = 0;
    counts.forEach((_, count) => (sum += count));
    if (sum !== samples) throw new Error(`it holds ${sum} values, not ${samples}`);
    return counts;
  } catch (cause) {
    const reason = isError(cause) ? cause.message : String(cause);
    throw new VibeError('VIBE_INVALID_ARGUMENT', `In a histogram's state, hdr is damaged: ${reason}`, { cause });
  }
}

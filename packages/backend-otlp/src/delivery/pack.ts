import { fieldsOf } from '#internal/protobuf';

/** What a request says once about the data points of a metric. Log records have none. */
export interface Heading {
  /** The fields of the `Metric` before its data. */
  readonly head: Buffer;
  /** The field that holds its data. */
  readonly field: number;
  /** The fields of that data after the points. */
  readonly tail: Buffer;
}

/** Items in a row that have one heading. */
export interface Run {
  readonly heading: Heading | undefined;
  readonly end: number;
}

/** Encoded data points or log records. They are outside the JavaScript heap, so no collection has to move them. */
export interface Pack {
  readonly bytes: Buffer;
  readonly runs: readonly Run[];
  readonly count: number;
  /** The most bytes that it adds to a request. */
  readonly size: number;
}

/** For the tags and lengths around a metric and its data. */
const FRAMING_BYTES = 8;

export function sizeOf(heading: Heading | undefined): number {
  return heading ? heading.head.length + heading.tail.length + FRAMING_BYTES : 0;
}

export function packOf(bytes: Buffer, runs: readonly Run[], count: number): Pack {
  return { bytes, runs, count, size: runs.reduce((sum, { heading }) => sum + sizeOf(heading), bytes.length) };
}

/** For a pack of two items or more. */
export function halve({ bytes, runs, count }: Pack): [Pack, Pack] {
  const first = count >> 1;
  const cut = [...fieldsOf(bytes)][first - 1]!.end;
  const before = runs.slice(0, runs.findIndex(({ end }) => end >= cut) + 1);
  const after = runs.filter(({ end }) => end > cut);
  return [
    packOf(
      bytes.subarray(0, cut),
      before.map(({ heading, end }) => ({ heading, end: Math.min(end, cut) })),
      first,
    ),
    packOf(
      bytes.subarray(cut),
      after.map(({ heading, end }) => ({ heading, end: end - cut })),
      count - first,
    ),
  ];
}

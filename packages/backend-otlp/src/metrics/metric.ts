import { ProtobufWriter } from '#internal/protobuf';
import type { Heading } from '../delivery/pack.js';

/** For each kind, the field of a `Metric` that holds its data, and the field of its points that holds attributes. */
export const KINDS = {
  gauge: { data: 5, attributes: 7 },
  sum: { data: 7, attributes: 7 },
  explicit: { data: 9, attributes: 9 },
  exponential: { data: 10, attributes: 1 },
} as const;

const METRIC = { name: 1, description: 2, unit: 3 };
const DATA = { temporality: 2, isMonotonic: 3 };
const TEMPORALITY = { delta: 1, cumulative: 2 };

export interface Descriptor {
  readonly name: string;
  readonly kind: keyof typeof KINDS;
  readonly unit: string;
  readonly description: string | undefined;
}

const scratch = new ProtobufWriter();

/** What the series of one name and unit have in common. */
export class Metric implements Heading {
  readonly head: Buffer;
  readonly field: number;
  readonly tail: Buffer;
  /** The encoded attributes of its series. */
  readonly taken = new Set<string>();

  constructor(
    readonly id: string,
    readonly descriptor: Descriptor,
    isDelta: boolean,
  ) {
    const { name, kind, unit, description } = descriptor;
    scratch.string(METRIC.name, name);
    if (description) scratch.string(METRIC.description, description);
    if (unit) scratch.string(METRIC.unit, unit);
    this.head = scratch.take();
    this.field = KINDS[kind].data;
    if (kind !== 'gauge') scratch.uint(DATA.temporality, isDelta ? TEMPORALITY.delta : TEMPORALITY.cumulative);
    if (kind === 'sum') scratch.uint(DATA.isMonotonic, 1);
    this.tail = scratch.take();
  }
}

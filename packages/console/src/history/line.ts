import type { Points, TimeWindow } from '../protocol.js';
import type { Timeline } from './timeline.js';

/** Half the memory is enough for what is an estimate anyway: rates and percentiles. */
export type Precision = typeof Float32Array | typeof Float64Array;

/** The recent values of one figure, in a ring. While they are all the same, as in most of a large family, it has none. */
export class Line {
  readonly #timeline: Timeline;
  readonly #precision: Precision;
  #first = Infinity;
  #last = -Infinity;
  #constant = NaN;
  #ring: Float32Array | Float64Array | undefined;

  constructor(timeline: Timeline, precision: Precision) {
    this.#timeline = timeline;
    this.#precision = precision;
  }

  set(slot: number, value: number): void {
    const { length } = this.#timeline;
    // A slot before the last means that the clock was set back. What now lies in the future is dropped.
    if (slot < this.#first || slot - this.#last >= length) return this.#startOver(slot, value);
    const staysConstant = !this.#ring && value === this.#constant && slot <= this.#last + 1;
    if (!staysConstant) {
      const ring = this.#ring ?? this.#allocate();
      if (!ring) return this.#startOver(slot, value);
      for (let missed = this.#last + 1; missed < slot; missed++) ring[missed % length] = NaN;
      ring[slot % length] = value;
    }
    this.#first = Math.max(this.#first, slot - length + 1);
    this.#last = slot;
  }

  pointsIn({ first, last }: TimeWindow): Points {
    const points: (number | null)[] = [];
    for (let slot = first; slot <= last; slot++) {
      const value = this.#valueAt(slot);
      if (!Number.isFinite(value)) points.push(null);
      else points.push(this.#precision === Float32Array ? Number(value.toPrecision(6)) : value);
    }
    return points;
  }

  release(): void {
    this.#startOver(0, NaN);
  }

  #valueAt(slot: number): number {
    if (slot < this.#first || slot > this.#last) return NaN;
    return this.#ring ? this.#ring[slot % this.#ring.length]! : this.#constant;
  }

  #allocate(): Float32Array | Float64Array | undefined {
    const { length } = this.#timeline;
    if (!this.#timeline.reserve(length * this.#precision.BYTES_PER_ELEMENT)) return undefined;
    return (this.#ring = new this.#precision(length).fill(this.#constant));
  }

  #startOver(slot: number, value: number): void {
    this.#timeline.giveBack(this.#ring?.byteLength ?? 0);
    this.#ring = undefined;
    this.#first = this.#last = slot;
    this.#constant = value;
  }
}

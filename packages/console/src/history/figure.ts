import type { Cell, Column, Meaning } from '../protocol.js';
import type { Line } from './line.js';
import { shorten } from './text.js';

const LONGEST_TEXT = 200;

export type Scalar = number | bigint | boolean | string;

/** One number or text of a series: its latest value, and its history if it is charted. */
export class Figure implements Column {
  slot = -Infinity;
  value: Scalar = NaN;

  constructor(
    readonly key: string,
    readonly meaning: Meaning,
    readonly line?: Line,
  ) {}

  set(slot: number, value: Scalar): void {
    this.slot = slot;
    this.value = typeof value === 'string' ? shorten(value, LONGEST_TEXT) : value;
    // NaN is no value, so it takes no memory, and does not replace one that the slot has.
    if (typeof value !== 'string' && !Number.isNaN(value)) this.line?.set(slot, Number(value));
  }

  toCell(): Cell {
    const { value } = this;
    if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
    if (Number.isNaN(value)) return null;
    return typeof value === 'number' && !Number.isFinite(value) ? String(value) : value;
  }
}

/** The growth of a total, per second. */
export class RateFigure extends Figure {
  #previous = NaN;
  #previousTime = NaN;
  #previousSlot = NaN;
  // A flush samples a slot a second time. Its rate then still counts from the slot before.
  #base = NaN;
  #baseTime = NaN;

  count(slot: number, time: number, total: number): void {
    if (Number.isNaN(total)) return;
    if (slot !== this.#previousSlot) {
      this.#base = this.#previous;
      this.#baseTime = this.#previousTime;
    }
    this.#previous = total;
    this.#previousTime = time;
    this.#previousSlot = slot;
    // The first sample has no rate, nor has one after the total or the clock went back.
    if (total >= this.#base && time > this.#baseTime) {
      this.set(slot, ((total - this.#base) * 1000) / (time - this.#baseTime));
    }
  }
}

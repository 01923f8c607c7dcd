import type { Labels } from './labels.js';
import { putWords, toWords, type Words } from './words.js';

/** It ends each value, as an escaped one has no line break. */
const END = 10;
const NO_BYTES = Buffer.alloc(0);

/**
 * The labels of the series that have the same label names. Their values stand in one buffer, a row for each series,
 * which takes a fifth of the memory of a string each, and is ready to be copied into a scrape.
 */
export class LabelRows {
  readonly names: readonly string[];
  /** No series' labels, as a line has them, take more bytes than this. */
  longestText = 0;
  readonly #namesLength: number;
  #bytes = NO_BYTES;
  #used = 0;
  /** What goes before each value. */
  #leads: readonly Words[] | undefined;

  constructor(names: readonly string[]) {
    this.names = names;
    this.#namesLength = names.reduce((sum, name) => sum + name.length + '="",'.length, 0);
  }

  /** The escaped values, each ended by a line break. */
  get bytes(): Buffer {
    return this.#bytes;
  }

  /** Returns where the row starts. */
  add(values: readonly string[]): number {
    const text = values.length > 0 ? `${values.join('\n')}\n` : '';
    const start = this.#reserve(3 * text.length);
    return this.#close(start, this.#bytes.write(text, start));
  }

  addFrom(other: LabelRows, row: number): number {
    const length = other.#endOf(row) - row;
    const start = this.#reserve(length);
    for (let i = 0; i < length; i++) this.#bytes[start + i] = other.#bytes[row + i]!;
    return this.#close(start, length);
  }

  /** Takes back the row that was added last. */
  drop(row: number): void {
    this.#used = row;
  }

  /** FNV-1a. */
  hash(row: number): number {
    const bytes = this.#bytes;
    let hash = 0x811c9dc5 | 0;
    for (let i = row, end = this.#endOf(row); i < end; i++) hash = Math.imul(hash ^ bytes[i]!, 0x01000193);
    return hash ^ (hash >>> 15);
  }

  areEqual(row: number, other: number): boolean {
    const bytes = this.#bytes;
    for (let i = row, end = this.#endOf(row); i < end; i++) if (bytes[i] !== bytes[other - row + i]) return false;
    return true;
  }

  labelsAt(row: number): Labels {
    return {
      names: this.names,
      values: this.#bytes.toString('utf8', row, this.#endOf(row)).split('\n', this.names.length),
    };
  }

  /** Writes the labels as they stand between a line's braces, and returns where they end. */
  put(row: number, view: DataView, start: number): number {
    const bytes = this.#bytes;
    const leads = (this.#leads ??= this.names.map((name, i) => toWords(`${i > 0 ? '",' : ''}${name}="`)));
    let end = start;
    for (let i = 0; i < leads.length; i++) {
      end = putWords(view, end, leads[i]!);
      for (let byte = bytes[row++]!; byte !== END; byte = bytes[row++]!) view.setUint8(end++, byte);
    }
    if (leads.length > 0) view.setUint8(end++, 0x22);
    return end;
  }

  #endOf(row: number): number {
    const bytes = this.#bytes;
    for (let left = this.names.length; left > 0; row++) if (bytes[row] === END) left--;
    return row;
  }

  #reserve(length: number): number {
    if (this.#used + length > this.#bytes.length) {
      // Not from Node's pool, where a few small rows would keep 8 KB alive.
      const larger = Buffer.alloc(Math.ceil(1.25 * this.#used) + length);
      larger.set(this.#bytes.subarray(0, this.#used));
      this.#bytes = larger;
    }
    return this.#used;
  }

  #close(start: number, length: number): number {
    this.#used = start + length;
    this.longestText = Math.max(this.longestText, length + this.#namesLength);
    return start;
  }
}

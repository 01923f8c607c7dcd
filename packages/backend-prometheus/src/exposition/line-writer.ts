import type { Chunks } from './chunks.js';
import type { LabelRows } from './label-rows.js';
import { numberText } from './syntax.js';
import { putWords, toWords, type Words } from './words.js';

const SLAB_BYTES = 65_536;
/** For the longest number, the line break, and what copying by words may write too far. */
const SPARE_BYTES = 40;

/** What the lines of one name have around their labels. */
export class LineShape {
  readonly before: Words;
  readonly after: Words;
  /** All that precedes the value, for a series with no labels of its own. */
  readonly bare: Words;

  /** `ownLabel` is one that the backend adds, such as `le="0.1"`. */
  constructor(name: string, ownLabel = '') {
    this.before = toWords(`${name}{`);
    this.after = toWords(`${ownLabel && ','}${ownLabel}} `);
    this.bare = toWords(ownLabel ? `${name}{${ownLabel}} ` : `${name} `);
  }
}

/** Writes lines straight into bytes. One serves a whole scrape. */
export class LineWriter {
  #output: Chunks | undefined;
  #slab = Buffer.alloc(0);
  #view = new DataView(this.#slab.buffer);
  /** The part of the slab that its output has not yet been given. */
  #start = 0;
  #end = 0;
  #labels = new DataView(new ArrayBuffer(0));
  #labelsRoom = 0;
  #labelsLength = 0;

  /** Says where the next lines go, and whose labels they have. */
  begin(output: Chunks, rows: LabelRows, row: number): void {
    if (output !== this.#output) this.flush();
    this.#output = output;
    const room = rows.longestText + SPARE_BYTES;
    if (room > this.#labelsRoom) this.#labels = new DataView(new ArrayBuffer((this.#labelsRoom = 2 * room)));
    this.#labelsLength = rows.put(row, this.#labels, 0);
  }

  line({ before, after, bare }: LineShape, value: number): void {
    const length = this.#labelsLength;
    const room = before.length + length + after.length + SPARE_BYTES;
    if (this.#end + room > this.#slab.length) this.#renew(room);
    const view = this.#view;
    let end = this.#end;
    if (length === 0) {
      end = putWords(view, end, bare);
    } else {
      end = putWords(view, end, before);
      const labels = this.#labels;
      for (let i = 0; i < length; i += 4) view.setInt32(end + i, labels.getInt32(i, true), true);
      end = putWords(view, end + length, after);
    }
    end = value >= 0 && (value | 0) === value ? putWhole(view, end, value | 0) : putText(view, end, numberText(value));
    view.setUint8(end, 0x0a);
    this.#end = end + 1;
  }

  /** Hands over what is written. It must come before anything else writes to the same output. */
  flush(): void {
    if (this.#end > this.#start) this.#output!.writeBytes(this.#slab.subarray(this.#start, this.#end));
    this.#start = this.#end;
  }

  #renew(room: number): void {
    this.flush();
    this.#slab = Buffer.allocUnsafeSlow(Math.max(room, SLAB_BYTES));
    this.#view = new DataView(this.#slab.buffer);
    this.#start = this.#end = 0;
  }
}

function putWhole(view: DataView, start: number, value: number): number {
  let end = start + 1;
  for (let rest = value; rest > 9; rest = (rest / 10) | 0) end++;
  for (let at = end - 1, rest = value; at >= start; at--, rest = (rest / 10) | 0) view.setUint8(at, 0x30 + (rest % 10));
  return end;
}

function putText(view: DataView, start: number, text: string): number {
  for (let i = 0; i < text.length; i++) view.setUint8(start + i, text.charCodeAt(i));
  return start + text.length;
}

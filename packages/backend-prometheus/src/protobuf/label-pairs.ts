import type { ProtobufWriter } from '#internal/protobuf';
import type { LabelRows } from '../exposition/label-rows.js';
import type { Labels } from '../exposition/labels.js';
import { putWords, toWords, type Words } from '../exposition/words.js';

const METRIC = { label: 1 };
const PAIR = { name: 1, value: 2 };

/** The tags of those three fields, and the bytes that rows and the text format escape by. */
const [LABEL_TAG, NAME_TAG, VALUE_TAG] = ['\x0a', '\x0a', '\x12'];
const [END, BACKSLASH, LETTER_N] = [0x0a, 0x5c, 0x6e];
/** A size above this takes a second byte. */
const LONGEST_SHORT = 127;

export function writeLabels(out: ProtobufWriter, { names, values }: Labels): void {
  names.forEach((name, i) => {
    const pair = out.begin(METRIC.label);
    out.string(PAIR.name, name);
    out.string(
      PAIR.value,
      values[i]!.replace(/\\(.)/g, (_, letter: string) => (letter === 'n' ? '\n' : letter)),
    );
    out.end(pair);
  });
}

/** Copies labels from their rows into messages, with no string in between. */
export class LabelCopier {
  #rows: LabelRows | undefined;
  /** For each label, all that comes before its value, with 0 for the two sizes that depend on that. */
  #leads: readonly Words[] = [];

  write(out: ProtobufWriter, rows: LabelRows, row: number): void {
    if (rows !== this.#rows) {
      this.#rows = rows;
      this.#leads = rows.names.map((name) =>
        toWords(`${LABEL_TAG}\0${NAME_TAG}${String.fromCharCode(name.length)}${name}${VALUE_TAG}\0`),
      );
    }
    const leads = this.#leads;
    // A pair takes two bytes more than it does as text, and a word may be written past its end.
    out.reserve(rows.longestText + 2 * leads.length + 4);
    const { view, bytes } = out;
    const source = rows.bytes;
    let from = row;
    let end = out.length;
    for (let i = 0; i < leads.length; i++) {
      const pairStart = end + 2;
      const valueStart = (end = putWords(view, end, leads[i]!));
      for (let byte = source[from++]!; byte !== END; byte = source[from++]!) {
        if (byte === BACKSLASH) byte = source[from++] === LETTER_N ? END : source[from - 1]!;
        bytes[end++] = byte;
      }
      if (end - pairStart > LONGEST_SHORT) return writeLabels(out, rows.labelsAt(row));
      bytes[pairStart - 1] = end - pairStart;
      bytes[valueStart - 1] = end - valueStart;
    }
    out.length = end;
  }
}

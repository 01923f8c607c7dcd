import type { TimeSlice } from '@vibe/api';
import { ProtobufWriter } from '#internal/protobuf';
import type { LabelRows } from '../exposition/label-rows.js';
import type { Labels } from '../exposition/labels.js';
import type { MetricType } from '../exposition/names.js';
import type { Metric } from '../exposition/syntax.js';
import { LabelCopier, writeLabels } from './label-pairs.js';

/** A slab is handed on as it is once it holds a chunk, so it has room for the series that fills it. */
const CHUNK_BYTES = 62_000;
const SLAB_BYTES = 65_536;

const FAMILY = { name: 1, help: 2, type: 3, metric: 4 };
const NUMBER = { value: 1 };

/** The number of a type, and the field of a series that holds its value. */
export interface Form {
  readonly type: number;
  readonly field: number;
}

/**
 * Prometheus 2 takes a whole family for native or classic by its first series, so those are forms of their own,
 * and a metric with both is sent as two families.
 */
export const FORMS: Readonly<Record<MetricType | 'native', Form>> = {
  counter: { type: 0, field: 3 },
  gauge: { type: 1, field: 2 },
  summary: { type: 2, field: 4 },
  untyped: { type: 3, field: 5 },
  histogram: { type: 4, field: 7 },
  native: { type: 4, field: 7 },
};

interface Family {
  readonly metric: Metric;
  readonly form: Form;
  readonly parts: Buffer[];
}

/** Writes a whole scrape in Prometheus's protobuf format. */
export class MessageWriter {
  #out = new ProtobufWriter(SLAB_BYTES);
  readonly #copier = new LabelCopier();
  readonly #families = new Map<Metric, Family[]>();
  /** Whose series are in the writer. */
  #family: Family | undefined;
  #metric!: Metric;
  #rows!: LabelRows;
  #row = 0;
  #labels: Labels | undefined;
  #seriesStart = 0;
  #valueStart = 0;

  /** Says whose series comes next, and where its labels are. */
  begin({ metric }: { readonly metric: Metric }, rows: LabelRows, row: number): void {
    this.#metric = metric;
    this.#rows = rows;
    this.#row = row;
    this.#labels = undefined;
  }

  beginWith(metric: Metric, labels: Labels): void {
    this.#metric = metric;
    this.#labels = labels;
  }

  /** Writes a series that is one number. */
  number(value: number): void {
    const isOpen = this.#family?.metric === this.#metric;
    this.open(isOpen ? this.#family!.form : FORMS[this.#metric.type]).double(NUMBER.value, value);
    this.close();
  }

  /** Gives the writer for the fields of a series' value. Nothing may fail before `close`. */
  open(form: Form): ProtobufWriter {
    const out = this.#out;
    if (this.#family?.metric !== this.#metric || this.#family.form !== form) this.#turnTo(this.#metric, form);
    this.#seriesStart = out.begin(FAMILY.metric);
    if (this.#labels) writeLabels(out, this.#labels);
    else this.#copier.write(out, this.#rows, this.#row);
    this.#valueStart = out.begin(form.field);
    return out;
  }

  close(): void {
    const out = this.#out;
    out.end(this.#valueStart);
    out.end(this.#seriesStart);
    if (out.length < CHUNK_BYTES) return;
    this.#family!.parts.push(out.bytes.subarray(0, out.length));
    this.#out = new ProtobufWriter(SLAB_BYTES);
  }

  flush(): void {
    if (this.#out.length > 0) this.#family!.parts.push(this.#out.take());
  }

  /** Each family follows its length. Small parts are joined, or a scrape of many small metrics would be as many writes. */
  async finish(slice: TimeSlice): Promise<Buffer[]> {
    this.flush();
    const [out, head] = [this.#out, new ProtobufWriter()];
    const chunks: Buffer[] = [];
    for (const families of this.#families.values()) {
      for (const { metric, form, parts } of families) {
        head.string(FAMILY.name, metric.name);
        head.string(FAMILY.help, metric.help);
        head.uint(FAMILY.type, form.type);
        out.bareUint(parts.reduce((sum, { length }) => sum + length, head.length));
        for (const part of [head.take(), ...parts]) {
          const isLarge = part.length >= CHUNK_BYTES;
          if (!isLarge) out.append(part);
          if (out.length >= (isLarge ? 1 : CHUNK_BYTES)) chunks.push(out.take());
          if (isLarge) chunks.push(part);
        }
      }
      if (slice.isOver()) await slice.next();
    }
    return [...chunks, out.take()];
  }

  #turnTo(metric: Metric, form: Form): void {
    this.flush();
    let families = this.#families.get(metric);
    if (!families) this.#families.set(metric, (families = []));
    this.#family = families.find((family) => family.form === form);
    if (!this.#family) families.push((this.#family = { metric, form, parts: [] }));
  }
}

import type { TimeSlice } from '@vibe/api';
import { MessageWriter } from '../protobuf/message-writer.js';
import { Chunks } from './chunks.js';
import { LineWriter } from './line-writer.js';
import type { MetricType } from './names.js';
import { type Format, type Metric, openMetricsHeader, textHeader } from './syntax.js';

/** The names that a metric takes beside its own. */
const SUFFIXES: Readonly<Record<MetricType, readonly string[]>> = {
  counter: [],
  gauge: [],
  untyped: [],
  summary: ['_sum', '_count', '_created'],
  histogram: ['_sum', '_count', '_created', '_bucket'],
};

const PAGE_LENGTH = 256;

interface Labelled {
  readonly labelsText: string;
  /** Gone once its export is removed. */
  readonly source: unknown;
}

const isPresent = (owner: Labelled): boolean => owner.source !== undefined;

/** The lines of one metric, which must stand together, whichever exports they come from. */
export class Section<Owner extends Labelled> extends Chunks {
  /** In pages, as one long array would be copied again and again as it grows. */
  readonly #owners: (readonly Owner[])[] = [];
  #page: Owner[] = [];
  /** Made only once two series could be the same, which spares most scrapes a lookup for each line. */
  #ownersByLabels: Map<string, Owner> | undefined;

  constructor(readonly metric: Metric) {
    super();
  }

  /** Gives the section to these series at once, if it is their metric's and still empty. */
  claimAll(metric: Metric, owners: readonly Owner[]): this | undefined {
    if (metric !== this.metric || this.#owners.length > 0) return undefined;
    this.#owners.push(owners);
    return this;
  }

  /** Returns who came first, if the name or the series is taken. */
  claim(metric: Metric, owner: Owner, labels: string): Owner | undefined {
    if (metric !== this.metric || metric.mayRepeat || this.#ownersByLabels) {
      if (metric.name !== this.metric.name || metric.type !== this.metric.type) {
        const [first = []] = this.#owners;
        return first.find(isPresent) ?? first[0];
      }
      this.#ownersByLabels ??= new Map(
        this.#owners
          .flat()
          .filter(isPresent)
          .map((earlier) => [earlier.labelsText, earlier]),
      );
      const first = this.#ownersByLabels.get(labels);
      if (first) return first;
      this.#ownersByLabels.set(labels, owner);
    }
    if (this.#page.length === PAGE_LENGTH) this.#page = [];
    if (this.#page.push(owner) === 1) this.#owners.push(this.#page);
    return undefined;
  }
}

/** One scrape, while it is put together. */
export class Exposition<Owner extends Labelled> {
  readonly lines = new LineWriter();
  /** Only in the protobuf format. It then takes all that is written, and sections only settle who has which name. */
  readonly messages: MessageWriter | undefined;
  readonly #format: Format;
  readonly #sections: Section<Owner>[] = [];
  readonly #byName = new Map<string, Section<Owner>>();
  #latest: Section<Owner> | undefined;

  constructor(format: Format) {
    this.#format = format;
    this.messages = format === 'protobuf' ? new MessageWriter() : undefined;
  }

  /** The metric's section, or the one that has taken a name that it needs. The caller must then `claim`. */
  sectionFor(metric: Metric): Section<Owner> {
    if (this.#latest?.metric !== metric) this.#latest = this.#byName.get(metric.name) ?? this.#open(metric);
    return this.#latest;
  }

  /** A section for a metric that shares with no other, unless a name that it needs is taken. */
  newSection(metric: Metric): Section<Owner> | undefined {
    const section = this.sectionFor(metric);
    return section.metric === metric ? section : undefined;
  }

  async finish(slice: TimeSlice): Promise<Buffer[]> {
    if (this.messages) return this.messages.finish(slice);
    const format = this.#format;
    const output = new Chunks();
    const isTaken = (name: string): boolean => this.#byName.has(name);
    for (const section of this.#sections) {
      output.write(format === 'text' ? textHeader(section.metric) : openMetricsHeader(section.metric, isTaken));
      output.append(section);
      if (slice.isOver()) await slice.next();
    }
    if (format === 'openmetrics') output.write('# EOF\n');
    return output.finish();
  }

  #open(metric: Metric): Section<Owner> {
    const others = SUFFIXES[metric.type].map((suffix) => metric.name + suffix);
    const taken = others.find((name) => this.#byName.has(name));
    if (taken !== undefined) return this.#byName.get(taken)!;
    const section = new Section<Owner>(metric);
    this.#sections.push(section);
    for (const name of [metric.name, ...others]) this.#byName.set(name, section);
    return section;
  }
}

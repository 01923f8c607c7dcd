import { reportError, type Target, VibeError } from '@vibe/api';
import { after } from '@vibe/api/backend';
import type { Packer } from '../delivery/packer.js';
import { encodeTags } from '../encoding/attributes.js';
import { type Descriptor, KINDS, Metric } from './metric.js';

/** Longer than a point's time can be ahead of the clock. */
const MEMORY_MS = 4000;

/** A series' right to its name and attributes. */
export interface Place {
  readonly catalog: Catalog;
  readonly metric: Metric;
  readonly attributes: string;
  /** The time of the last point of a series that had this place a moment ago, or 0. */
  readonly lastTime: number;
}

/** The series of one backend. It keeps them apart, as Prometheus refuses a whole request for two points that clash. */
export class Catalog {
  readonly #metrics = new Map<string, Metric>();
  /** The last times of the series that have just ended, in two generations. */
  #ended = [new Map<string, number>(), new Map<string, number>()] as const;
  #isForgetting = false;
  #lastClash: string | undefined;

  constructor(
    readonly packer: Packer,
    readonly isDelta: boolean,
    readonly destination: string,
  ) {}

  /** Nothing, if another export has the series, or has the name for another kind. */
  claim(descriptor: Descriptor, tags: Target['tags']): Place | undefined {
    const id = `${descriptor.name}\0${descriptor.unit}\0`;
    let metric = this.#metrics.get(id);
    if (!metric) this.#metrics.set(id, (metric = new Metric(id, descriptor, this.isDelta)));
    const attributes = encodeTags(KINDS[descriptor.kind].attributes, tags);
    if (metric.descriptor.kind !== descriptor.kind || metric.taken.has(attributes)) return undefined;
    metric.taken.add(attributes);
    const [newer, older] = this.#ended;
    const lastTime = this.#isForgetting ? (newer.get(id + attributes) ?? older.get(id + attributes) ?? 0) : 0;
    return { catalog: this, metric, attributes, lastTime };
  }

  free({ metric, attributes, lastTime }: Place): void {
    metric.taken.delete(attributes);
    if (metric.taken.size === 0) this.#metrics.delete(metric.id);
    if (lastTime < Date.now() - (this.isDelta ? 1000 : 0)) return;
    this.#ended[0].set(metric.id + attributes, lastTime);
    if (!this.#isForgetting) this.#forgetLater();
  }

  /** One report stands for all the members of a family. */
  reportClash(path: string, name: string): void {
    if (name === this.#lastClash) return;
    this.#lastClash = name;
    const message = `${path} is left out, as it clashes with an earlier export that is sent as ${name}. Rename one of them`;
    reportError(new VibeError('VIBE_DUPLICATE_EXPORT', message), 'OTLP');
  }

  #forgetLater(): void {
    this.#isForgetting = true;
    after(MEMORY_MS, () => {
      this.#ended = [new Map(), this.#ended[0]];
      this.#isForgetting = false;
      if (this.#ended[1].size > 0) this.#forgetLater();
    });
  }
}

import { type Target, TimeSlice } from '@vibe/api';
import { type ExportBacklog, settlesWithin } from '@vibe/api/backend';
import { Exposition } from '../exposition/exposition.js';
import type { MetricType } from '../exposition/names.js';
import type { Format } from '../exposition/syntax.js';
import type { Contribution } from '../foreign/contribution.js';
import type { Scrape } from './group.js';
import type { BucketGroup, SummaryGroup } from './histogram-groups.js';
import { ProbeGroup } from './probe-group.js';
import type { RecordedGroup } from './recorded-group.js';
import type { StoredGroup } from './value-group.js';

type AnyGroup = RecordedGroup | StoredGroup | ProbeGroup | SummaryGroup | BucketGroup;
type GroupClass<G> = new (target: Target, type: MetricType, onEmpty: () => void) => G;

export interface Patience {
  readonly keepAlive: boolean;
  /** Once this settles, the scrape waits no longer for probes. */
  readonly hurried?: Promise<void>;
}

/** All that is exported, in the order in which it came. */
export class Registry {
  backlog: ExportBacklog | undefined;
  /** They come after the exports, which so keep their names. */
  contributions: readonly Contribution[];
  /** The milliseconds that the last scrape took to write, once its probes had answered. */
  writingTook = 0;
  readonly #groups = new Set<AnyGroup>();
  readonly #byPath = new Map<
    string,
    { readonly group: AnyGroup; readonly type: MetricType; readonly unit?: string }[]
  >();
  readonly #probeTimeout: number;

  constructor(probeTimeout: number, contributions: readonly Contribution[]) {
    this.contributions = contributions;
    this.#probeTimeout = probeTimeout;
  }

  groupFor<G extends AnyGroup>(target: Target, Kind: GroupClass<G>, type: MetricType): G {
    const { path, unit = '' } = target;
    const atPath = this.#byPath.get(path) ?? [];
    const found = atPath.find((other) => other.group instanceof Kind && other.type === type && other.unit === unit);
    if (found) return found.group as G;
    const group: G = new Kind(target, type, () => this.#remove(group));
    this.#groups.add(group);
    this.#byPath.set(path, [...atPath, { group, type, unit }]);
    return group;
  }

  /**
   * Asks all probes before it writes anything, so that they share one timeout, and so that of two exports
   * with one name the earlier stays, not the quicker.
   */
  async scrape(format: Format, { keepAlive, hurried }: Patience): Promise<Buffer[]> {
    await this.backlog?.catchUp();
    let slice = new TimeSlice();
    const parts: { writeTo(scrape: Scrape, slice: TimeSlice): Promise<void> }[] = [];
    const answers: Promise<unknown>[] = [];
    for (const group of [...this.#groups]) {
      const part = group instanceof ProbeGroup ? await group.ask(slice, this.#probeTimeout) : group;
      if ('complete' in part) answers.push(part.complete);
      parts.push(part);
    }
    for (const contribution of this.contributions) {
      const part = contribution.ask(this.#probeTimeout);
      answers.push(part.complete);
      parts.push(part);
    }
    if (answers.length > 0) {
      const complete = Promise.all(answers);
      await settlesWithin(Promise.race([complete, hurried ?? complete]), this.#probeTimeout, keepAlive);
    }

    const startedAt = performance.now();
    slice = new TimeSlice();
    const scrape: Scrape = new Exposition(format);
    for (const part of parts) await part.writeTo(scrape, slice);
    const chunks = await scrape.finish(slice);
    this.writingTook = performance.now() - startedAt;
    return chunks;
  }

  #remove(group: AnyGroup): void {
    const others = this.#byPath.get(group.path)!.filter((other) => other.group !== group);
    if (others.length > 0) this.#byPath.set(group.path, others);
    else this.#byPath.delete(group.path);
    this.#groups.delete(group);
  }
}

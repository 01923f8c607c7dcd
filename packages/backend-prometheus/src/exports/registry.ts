import { type Target, TimeSlice } from '@vibe/api';
import { Exposition } from '../exposition/exposition.js';
import type { MetricType } from '../exposition/names.js';
import type { Format } from '../exposition/syntax.js';
import { waitAtMost } from '../waiting.js';
import type { Scrape } from './group.js';
import type { BucketGroup, SummaryGroup } from './histogram-groups.js';
import { ProbeGroup } from './probe-group.js';
import type { StoredGroup } from './value-group.js';

type AnyGroup = StoredGroup | ProbeGroup | SummaryGroup | BucketGroup;
type GroupClass<G> = new (target: Target, type: MetricType, onEmpty: () => void) => G;

/** All that is exported, in the order in which it came. */
export class Registry {
  readonly #groups = new Map<string, AnyGroup>();
  readonly #probeTimeout: number;

  constructor(probeTimeout: number) {
    this.#probeTimeout = probeTimeout;
  }

  groupFor<G extends AnyGroup>(target: Target, Kind: GroupClass<G>, type: MetricType): G {
    const { path, unit = '' } = target;
    const key = `${type} ${Object.is(Kind, ProbeGroup)} ${unit.length} ${unit}${path}`;
    let group = this.#groups.get(key) as G | undefined;
    if (!group) this.#groups.set(key, (group = new Kind(target, type, () => this.#groups.delete(key))));
    return group;
  }

  /**
   * Asks all probes before it writes anything, so that they share one timeout, and so that of two exports
   * with one name the earlier stays, not the quicker.
   */
  async scrape(format: Format, { keepAlive }: { keepAlive: boolean }): Promise<Buffer[]> {
    let slice = new TimeSlice();
    const parts: { writeTo(scrape: Scrape, slice: TimeSlice): Promise<void> }[] = [];
    const answers: Promise<unknown>[] = [];
    for (const group of [...this.#groups.values()]) {
      const part = group instanceof ProbeGroup ? await group.ask(slice) : group;
      if ('complete' in part) answers.push(part.complete);
      parts.push(part);
    }
    await waitAtMost(answers, this.#probeTimeout, keepAlive);

    slice = new TimeSlice();
    const scrape: Scrape = new Exposition();
    for (const part of parts) await part.writeTo(scrape, slice);
    return scrape.finish(format, slice);
  }
}

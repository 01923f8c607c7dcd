// What is added up. A member that leaves takes nothing with it, so none of these ever falls.
import { Counter, Probe } from '@vibe/api';
import { counted } from '@vibe/api/backend';
import { type CountsUpdate, decodeCounts, histogramFor } from '../../protocol/counts.js';
import { expect, isAmount, KEY_SEPARATOR, type TotalUpdate } from '../../protocol/messages.js';
import { type Share, SingleAggregate } from './aggregate.js';

export class CounterAggregate extends SingleAggregate implements Share {
  protected readonly exported = new Counter();

  join(): Share {
    return this;
  }

  apply(increase: unknown): void {
    expect(isAmount(increase), 'an increase of 0 or more');
    this.exported.increase(increase);
  }
}

export class HistogramAggregate extends SingleAggregate implements Share {
  protected readonly exported = histogramFor(this.definition);

  join(): Share {
    return this;
  }

  apply(update: unknown): void {
    counted(this.exported).addCounts(decodeCounts(update as CountsUpdate));
  }
}

/** The sum of the members' increases or, with the rule `max`, the increase of a source that they share. */
export class TotalAggregate extends SingleAggregate {
  protected readonly exported = Probe.total(() => this.#read());
  readonly #totals = new Map<string, number>();
  /** With `max`: what the hubs before this one were sent. */
  readonly #baselines = new Map<string, number>();
  readonly #readingsOfMembers = new Set<Map<string, number>>();

  join(): Share {
    const readings = new Map<string, number>();
    this.#readingsOfMembers.add(readings);
    const apply = (update: unknown): void => {
      for (const [key, increase, reading] of update as TotalUpdate) {
        expect(typeof key === 'string' && isAmount(increase) && isAmount(reading), 'a total of 0 or more');
        if (this.definition.rule === 'max') this.#noteReading(readings, key, reading, increase);
        else this.#totals.set(key, (this.#totals.get(key) ?? 0) + increase);
      }
    };
    return { apply, leave: () => void this.#readingsOfMembers.delete(readings) };
  }

  #noteReading(readings: Map<string, number>, key: string, reading: number, increase: number): void {
    if (!this.#baselines.has(key)) this.#baselines.set(key, Math.max(reading - increase, 0));
    if (reading < (readings.get(key) ?? 0)) {
      // The source has started anew. The others' readings are from before that, so their falls are no further restart.
      for (const other of this.#readingsOfMembers) other.delete(key);
      this.#totals.delete(key);
      this.#baselines.set(key, 0);
    }
    readings.set(key, reading);
    this.#totals.set(key, Math.max(this.#totals.get(key) ?? 0, reading - this.#baselines.get(key)!));
  }

  #read(): number | object | undefined {
    if (this.#totals.size === 0 || this.#totals.has('')) return this.#totals.get('');
    type Branch = Map<string, Branch | number>;
    const root: Branch = new Map();
    for (const [joined, total] of this.#totals) {
      const keys = joined.split(KEY_SEPARATOR);
      const last = keys.pop()!;
      const parent = keys.reduce((branch, key) => {
        if (typeof branch.get(key) !== 'object') branch.set(key, new Map());
        return branch.get(key) as Branch;
      }, root);
      parent.set(last, total);
    }
    return root;
  }
}

import { constants, PerformanceObserver } from 'node:perf_hooks';
import type { MBean } from '../server/bean.js';
import { attribute, platformBean, total } from './platform-bean.js';

/** Counts garbage collections. Node tells of them only as they happen, so the totals run from `start()`. */
export class Collectors {
  readonly #young = { name: 'Scavenge', description: 'Collections of the young generation', count: 0, milliseconds: 0 };
  readonly #full = { name: 'Mark-Compact', description: 'Collections of the whole heap', count: 0, milliseconds: 0 };
  readonly #observer = new PerformanceObserver((list) => {
    for (const entry of list.getEntries()) {
      const { kind } = (entry as { detail?: { kind?: number } }).detail ?? {};
      const isYoung = kind === constants.NODE_PERFORMANCE_GC_MINOR;
      const collector = isYoung ? this.#young : this.#full;
      collector.milliseconds += entry.duration;
      // The other kinds are steps towards a full collection.
      if (isYoung || kind === constants.NODE_PERFORMANCE_GC_MAJOR) collector.count++;
    }
  });

  start(): void {
    this.#observer.observe({ entryTypes: ['gc'] });
  }

  stop(): void {
    this.#observer.disconnect();
  }

  beans(): [string, MBean][] {
    return [this.#young, this.#full].map((collector) => [
      collector.name,
      platformBean({
        interfaces: ['java.lang.management.GarbageCollectorMXBean', 'java.lang.management.MemoryManagerMXBean'],
        description: collector.description,
        attributes: {
          Name: attribute('string', "V8's name for the collector", () => collector.name),
          Valid: attribute('boolean', 'Always true', () => true),
          CollectionCount: total('How many there were since the backend started', () => collector.count),
          CollectionTime: total(
            'How long they paused the process',
            () => Math.round(collector.milliseconds),
            'milliseconds',
          ),
        },
      }),
    ]);
  }
}

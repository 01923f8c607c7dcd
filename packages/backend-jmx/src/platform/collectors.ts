import { runtimeFigures } from '@vibe/api/backend';
import type { MBean } from '../server/bean.js';
import { heapSpaces, isYoung } from './heap-spaces.js';
import { attribute, constant, known, platformBean, total } from './platform-bean.js';

const COLLECTORS = [
  { name: 'Scavenge', generation: 'young', description: 'Collections of the young generation' },
  { name: 'Mark-Compact', generation: 'full', description: 'Collections of the whole heap' },
] as const;

/** The names of the collectors that free a space of the heap. */
export function collectorsOf(space: string): string[] {
  return COLLECTORS.filter(({ generation }) => generation === 'full' || isYoung(space)).map(({ name }) => name);
}

export function collectorBeans(): [string, MBean][] {
  return COLLECTORS.map(({ name, generation, description }) => {
    const totals = () => runtimeFigures.collectors()[generation];
    const pools = () => [...heapSpaces().keys()].filter((space) => collectorsOf(space).includes(name));
    const bean = platformBean({
      interfaces: ['java.lang.management.GarbageCollectorMXBean', 'java.lang.management.MemoryManagerMXBean'],
      description,
      attributes: {
        Name: attribute('string', "V8's name for the collector", () => name),
        Valid: constant(true),
        MemoryPoolNames: attribute('string[]', 'The spaces that it frees', pools),
        CollectionCount: total('How many there were', () => known(totals().collections)),
        CollectionTime: total(
          'How long they paused the process',
          () => known(Math.round(totals().pauseTime)),
          'milliseconds',
        ),
      },
    });
    return [name, bean];
  });
}

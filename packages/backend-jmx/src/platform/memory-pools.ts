import { NodeProbes } from '@vibe/api';
import type { MBean } from '../server/bean.js';
import { collectorsOf } from './collectors.js';
import { heapSpaces, isYoung } from './heap-spaces.js';
import { externalUsage, type Usage, USAGE, usage } from './memory.js';
import { action, attribute, constant, platformBean, unsupported } from './platform-bean.js';

/** A bean for each space of the heap, and one for what lies outside it. */
export function memoryPoolBeans(): [string, MBean][] {
  let heapLimit: number | undefined;
  const spaceUsage = (name: string) => () => {
    const space = heapSpaces().get(name)!;
    // The old generation's spaces share the heap's limit. V8 does not tell the young one's.
    const limit = isYoung(name) ? undefined : (heapLimit ??= NodeProbes.memory().read().heapLimit);
    return usage(space.space_used_size, space.space_size, limit);
  };
  return [
    ...[...heapSpaces().keys()].map((name) => pool(name, 'HEAP', spaceUsage(name))),
    pool('external', 'NON_HEAP', externalUsage),
  ];
}

function pool(name: string, type: 'HEAP' | 'NON_HEAP', read: () => Usage): [string, MBean] {
  let current: Usage;
  let peak: Usage | undefined;
  const noThreshold = 'V8 has no thresholds for its spaces';
  const bean = platformBean({
    interfaces: ['java.lang.management.MemoryPoolMXBean'],
    description: type === 'HEAP' ? 'A space of the JavaScript heap' : 'Memory that objects hold outside the heap',
    refresh() {
      current = read();
      const { used, committed } = peak ?? current;
      const highest = usage(Math.max(used, current.used), Math.max(committed, current.committed), current.max);
      peak = { ...highest, init: current.init };
    },
    attributes: {
      Name: attribute('string', "V8's name for it", () => name),
      Type: attribute('string', 'HEAP or NON_HEAP', () => type),
      Valid: constant(true),
      MemoryManagerNames: attribute('string[]', 'The collectors that free it', () =>
        type === 'HEAP' ? collectorsOf(name) : [],
      ),
      Usage: attribute(USAGE, 'Its use now', () => current, 'bytes'),
      PeakUsage: attribute(USAGE, 'The most that any read has seen', () => peak, 'bytes'),
      CollectionUsage: attribute(USAGE, 'Always null, as V8 does not tell what a collection left', () => null, 'bytes'),
      UsageThresholdSupported: constant(false),
      UsageThreshold: unsupported('long', noThreshold, { writable: true }),
      UsageThresholdCount: unsupported('long', noThreshold),
      UsageThresholdExceeded: unsupported('boolean', noThreshold),
      CollectionUsageThresholdSupported: constant(false),
      CollectionUsageThreshold: unsupported('long', noThreshold, { writable: true }),
      CollectionUsageThresholdCount: unsupported('long', noThreshold),
      CollectionUsageThresholdExceeded: unsupported('boolean', noThreshold),
    },
    operations: [action('resetPeakUsage', 'Sets the peak to the use now', () => (peak = current))],
  });
  return [name, bean];
}

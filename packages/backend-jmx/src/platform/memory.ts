import { getHeapSpaceStatistics, getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import type { MBean } from '../server/bean.js';
import type { CompositeType } from '../server/types.js';
import { attribute, platformBean, UNAVAILABLE } from './platform-bean.js';

const USAGE: CompositeType = {
  kind: 'composite',
  name: 'java.lang.management.MemoryUsage',
  items: { committed: 'long', init: 'long', max: 'long', used: 'long' },
};

/** Java refuses a usage unless used ≤ committed ≤ max. */
function usage(used: number, reserved = used, limit?: number): Record<string, number> {
  const committed = Math.max(used, reserved);
  return { init: UNAVAILABLE, used, committed, max: limit === undefined ? UNAVAILABLE : Math.max(limit, committed) };
}

function heapUsage(): Record<string, number> {
  const heap = getHeapStatistics();
  return usage(heap.used_heap_size, heap.total_heap_size, heap.heap_size_limit);
}

function externalUsage(): Record<string, number> {
  return usage(getHeapStatistics().external_memory);
}

let collect: (() => unknown) | undefined;

function collectGarbage(): void {
  collect ??= globalThis.gc;
  if (!collect) {
    // The flag gives `gc` only to contexts made while it is set, so the application's globals stay as they are.
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
    setFlagsFromString('--no-expose-gc');
  }
  collect();
}

export function memoryBean(): MBean {
  return platformBean({
    interfaces: ['java.lang.management.MemoryMXBean'],
    description: 'The memory of V8',
    attributes: {
      HeapMemoryUsage: attribute(USAGE, 'The JavaScript heap', heapUsage, 'bytes'),
      NonHeapMemoryUsage: attribute(
        USAGE,
        'Buffers and other memory that objects hold outside the heap',
        externalUsage,
        'bytes',
      ),
      ObjectPendingFinalizationCount: attribute(
        'int',
        'Always 0, as no JavaScript object waits for a finalizer',
        () => 0,
      ),
    },
    operations: [
      {
        name: 'gc',
        description: 'Collects garbage now, which pauses the process',
        parameters: [],
        returns: 'void',
        impact: 'write',
        run: collectGarbage,
      },
    ],
  });
}

/** A bean for each space of the heap, and one for what lies outside it. */
export function memoryPoolBeans(): [string, MBean][] {
  const spaceUsage = (name: string) => () => {
    const space = getHeapSpaceStatistics().find(({ space_name }) => space_name === name);
    // The old generation's spaces share the heap's limit. V8 does not tell the young one's.
    const limit = name.startsWith('new_') ? undefined : getHeapStatistics().heap_size_limit;
    return space && usage(space.space_used_size, space.space_size, limit);
  };
  return [
    ...heapSpaceNames().map((name) => pool(name, 'HEAP', spaceUsage(name))),
    pool('external', 'NON_HEAP', externalUsage),
  ];
}

function heapSpaceNames(): string[] {
  // These belong to all threads together, and V8 reports them as empty.
  return getHeapSpaceStatistics()
    .map((space) => space.space_name)
    .filter((name) => !/^(?:read_only|shared)_/.test(name));
}

function pool(name: string, type: string, read: () => unknown): [string, MBean] {
  const bean = platformBean({
    interfaces: ['java.lang.management.MemoryPoolMXBean'],
    description: type === 'HEAP' ? 'A space of the JavaScript heap' : 'Memory that objects hold outside the heap',
    attributes: {
      Name: attribute('string', "V8's name for it", () => name),
      Type: attribute('string', 'HEAP or NON_HEAP', () => type),
      Usage: attribute(USAGE, 'Its use now', read, 'bytes'),
      Valid: attribute('boolean', 'Always true', () => true),
      UsageThresholdSupported: attribute('boolean', 'Always false', () => false),
      CollectionUsageThresholdSupported: attribute('boolean', 'Always false', () => false),
    },
  });
  return [name, bean];
}

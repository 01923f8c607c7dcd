import { builtin } from '../common/builtins.js';
import { Probe } from '../probes/probe.js';
import type { SyncProbe } from '../probes/types.js';

/** In bytes. */
export type Memory = {
  readonly rss: number;
  readonly heapUsed: number;
  readonly heapTotal: number;
  readonly heapLimit: number;
  readonly external: number;
  readonly arrayBuffers: number;
  /** The container's limit, or else the machine's memory. */
  readonly limit: number;
};

export type GarbageCollection = {
  readonly collections: number;
  /** Milliseconds. */
  readonly pauseTime: number;
};

const heap = () => builtin('node:v8').getHeapStatistics();

export function memory(): SyncProbe<Memory> {
  return Probe.of(() => ({
    ...process.memoryUsage(),
    heapLimit: heap().heap_size_limit,
    // With no limit, `constrainedMemory` gives 0 or a huge number, depending on the system.
    limit: Math.min(process.constrainedMemory() || Infinity, builtin('node:os').totalmem()),
  }));
}

export function heapMemoryAsFraction(): SyncProbe<number> {
  return Probe.of(() => {
    const statistics = heap();
    return statistics.used_heap_size / statistics.heap_size_limit;
  });
}

let gcTotals: { collections: number; pauseTime: number } | undefined;

/** Node tells of collections only as they happen, so the totals count from the first read of any such probe. */
export function garbageCollection(): SyncProbe<GarbageCollection> {
  return Probe.total(() => ({ ...(gcTotals ??= observeCollections()) }));
}

function observeCollections(): GarbageCollection {
  const totals = { collections: 0, pauseTime: 0 };
  const { PerformanceObserver } = builtin('node:perf_hooks');
  new PerformanceObserver((list) => {
    for (const { duration } of list.getEntries()) {
      totals.collections++;
      totals.pauseTime += duration;
    }
  }).observe({ entryTypes: ['gc'] });
  return totals;
}

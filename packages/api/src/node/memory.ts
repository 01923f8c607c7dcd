import { builtin } from '../common/builtins.js';
import { Probe, type SyncProbe } from '../probes/probe.js';
import { inBackground } from '../time/background.js';
import { memoryLimit } from './limits.js';

/** In bytes. A figure that cannot be read is NaN. */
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

const [MIB, v8] = [2 ** 20, parseInt(process.versions.v8)];
const heap = () => builtin('node:v8').getHeapStatistics();
let oldGenerationLimit: number | undefined;
let gcTotals: Record<'young' | 'full', GarbageCollection> | undefined;

/** The last value of one of V8's options, or NaN. */
function option(name: string): number {
  const options = `${process.env.NODE_OPTIONS} ${process.execArgv.join(' ')}`.replaceAll('_', '-');
  return Number([...options.matchAll(new RegExp(`-${name}="?(\\d+)`, 'g'))].at(-1)?.[1]);
}

// V8 dies when its old generation is full, but tells only the limit of both generations together. The young one is
// three semi-spaces, each a power of two in MiB, whose size comes from an option, a worker's limits or the memory.
function findOldGenerationLimit(): number {
  const [whole, asked] = [heap().heap_size_limit / MIB, option('max-old-space-size')];
  if (Number.isInteger(Math.log2((whole - asked) / 3))) return asked * MIB;
  const machine = Math.min(process.constrainedMemory() || Infinity, builtin('node:os').totalmem()) / MIB;
  const size = Math.min(option('max-heap-size') * (v8 >= 14 ? 4 : 2) || machine, 4096);
  const byDefault = v8 >= 14 ? Math.max(size / 128, 2) : size <= 512 ? 1 : size / (v8 === 13 ? 64 : 256);
  const ofWorker = builtin('node:worker_threads').resourceLimits.maxYoungGenerationSizeMb! / 3;
  const young = 3 * 2 ** Math.ceil(Math.log2(option('max-semi-space-size') || ofWorker || byDefault));
  return (young < whole ? whole - young : whole) * MIB;
}

/** Bun's engine has no such limit, and Bun makes one up. */
export const heapLimit = () => (oldGenerationLimit ??= process.versions.bun ? NaN : findOldGenerationLimit());

export function memoryUse(): NodeJS.MemoryUsage {
  try {
    // Deno does not count array buffers.
    return { ...process.memoryUsage(), ...(process.versions.deno && { arrayBuffers: NaN }) };
  } catch {
    // Node opens a file for rss, and gives nothing if it cannot.
    const { used_heap_size, total_heap_size, external_memory: external } = heap();
    return { rss: NaN, heapTotal: total_heap_size, heapUsed: used_heap_size, external, arrayBuffers: NaN };
  }
}

export function memory(): SyncProbe<Memory> {
  return Probe.of(() => ({ ...memoryUse(), heapLimit: heapLimit(), limit: memoryLimit() }));
}

export const heapUsage = (): number => Math.min(heap().used_heap_size / heapLimit(), 1);
export const heapMemoryAsFraction = (): SyncProbe<number> => Probe.of(heapUsage);

/** Node tells of collections only as they happen, so the totals count from the first call. Bun and Deno never tell. */
export function collectors(): Readonly<Record<'young' | 'full', GarbageCollection>> {
  if (gcTotals) return gcTotals;
  const zero = process.versions.bun || process.versions.deno ? NaN : 0;
  const totals = { young: { collections: zero, pauseTime: zero }, full: { collections: zero, pauseTime: zero } };
  const { PerformanceObserver, constants } = builtin('node:perf_hooks');
  const count = ({ duration, detail }: { duration: number; detail?: { kind: number } }): void => {
    // The kinds below a major collection are minor ones, and those above it are steps towards it.
    const collector = detail!.kind < constants.NODE_PERFORMANCE_GC_MAJOR ? totals.young : totals.full;
    if (detail!.kind <= constants.NODE_PERFORMANCE_GC_MAJOR) collector.collections++;
    collector.pauseTime += duration;
  };
  inBackground(() => new PerformanceObserver((list) => list.getEntries().forEach(count)).observe({ type: 'gc' }));
  return (gcTotals = totals);
}

export function garbageCollection(): SyncProbe<GarbageCollection> {
  return Probe.total(() => {
    const { young, full } = collectors();
    return { collections: young.collections + full.collections, pauseTime: young.pauseTime + full.pauseTime };
  });
}

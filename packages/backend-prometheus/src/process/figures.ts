import { NodeProbes } from '@vibe/api';
import { runtimeFigures } from '@vibe/api/backend';
import type { ForeignFamily } from '../foreign/family.js';
import { labelled, single } from './families.js';

// The figures that can be read at any time, under the names that prom-client gives them.

const builtin = process.getBuiltinModule.bind(process);
const isNode = !process.versions.bun && !process.versions.deno;
let startTime: number | undefined;

function cpu(): ForeignFamily[] {
  const { user, system } = process.cpuUsage();
  // Once, or a change of the clock would look like a restart.
  startTime ??= Math.round(Date.now() / 1000 - process.uptime());
  return [
    single('process_cpu_user_seconds_total', 'Processor time in user mode', user / 1e6, 'counter'),
    single('process_cpu_system_seconds_total', 'Processor time in system mode', system / 1e6, 'counter'),
    single('process_cpu_seconds_total', 'Processor time in both modes', (user + system) / 1e6, 'counter'),
    single('process_start_time_seconds', 'When the process started, since the epoch', startTime),
  ];
}

function memory(): ForeignFamily[] {
  const { rss, heapTotal, heapUsed, external } = NodeProbes.memory().read();
  return [
    single('process_resident_memory_bytes', 'Physical memory that the process holds', rss),
    single('nodejs_heap_size_total_bytes', 'Heap that V8 has reserved', heapTotal),
    single('nodejs_heap_size_used_bytes', 'Heap that objects take', heapUsed),
    single('nodejs_external_memory_bytes', 'Memory outside the heap that JavaScript objects hold', external),
  ];
}

function addressSpace(): ForeignFamily[] {
  if (process.platform !== 'linux') return [];
  const status = builtin('node:fs').readFileSync('/proc/self/status', 'utf8');
  const bytes = (key: string): number => 1024 * Number(new RegExp(`^${key}:\\s*(\\d+)`, 'm').exec(status)?.[1]);
  return [
    single('process_virtual_memory_bytes', "The size of the process's address space", bytes('VmSize')),
    single('process_heap_bytes', "The size of the process's data segment", bytes('VmData')),
  ];
}

async function descriptors(): Promise<ForeignFamily[]> {
  return [
    single('process_open_fds', 'Open file descriptors', await NodeProbes.openFiles().read()),
    single('process_max_fds', 'The most file descriptors that may be open', runtimeFigures.fileLimit()),
  ];
}

function heapSpaces(): ForeignFamily[] {
  const spaces = process.versions.bun ? [] : builtin('node:v8').getHeapSpaceStatistics();
  const keys = { total: 'space_size', used: 'space_used_size', available: 'space_available_size' } as const;
  return Object.entries(keys).map(([word, key]) => {
    const sizes = spaces.map((space) => [space.space_name.replace(/_space.*/, ''), space[key]] as const);
    return labelled(
      `nodejs_heap_space_size_${word}_bytes`,
      `The ${word} size of each of V8's heap spaces`,
      'space',
      sizes,
    );
  });
}

function active(what: string, types: readonly string[] | undefined): ForeignFamily[] {
  const counts = new Map<string, number>();
  for (const type of types ?? []) counts.set(type, (counts.get(type) ?? 0) + 1);
  return [
    labelled(`nodejs_active_${what}`, `The ${what} that keep the process alive, by type`, 'type', counts),
    single(`nodejs_active_${what}_total`, `All ${what} that keep the process alive`, types?.length),
  ];
}

/** Node has these two lists only as undocumented methods, and other runtimes leave them empty. */
function classNames(method: '_getActiveHandles' | '_getActiveRequests'): string[] | undefined {
  const objects = isNode ? (process as Partial<Record<typeof method, () => object[]>>)[method]?.() : undefined;
  return objects?.map((object) => object?.constructor?.name ?? '');
}

function version(): ForeignFamily[] {
  const [major, minor, patch] = process.versions.node.split('.').map((part) => parseInt(part));
  const labels = `major="${major}",minor="${minor}",patch="${patch}",version="${process.version}"`;
  return [
    {
      name: 'nodejs_version_info',
      type: 'gauge',
      help: 'The version of Node.js',
      samples: [{ suffix: '', labels, value: 1 }],
    },
  ];
}

/** Each can fail without the others. */
export const FIGURES: readonly (() => ForeignFamily[] | Promise<ForeignFamily[]>)[] = [
  cpu,
  memory,
  addressSpace,
  heapSpaces,
  () => active('resources', process.versions.bun ? undefined : process.getActiveResourcesInfo()),
  () => active('handles', classNames('_getActiveHandles')),
  () => active('requests', classNames('_getActiveRequests')),
  version,
  // Last, or its own listing of the descriptors would be an active request.
  descriptors,
];

import { type Handle, handleOf } from '../common/handle.js';
import type { Export, Exportable } from '../exporting/types.js';
import type { Vibe } from '../exporting/vibe.js';
import { Probe } from '../probes/probe.js';
import { cpuTime, cpuUsage, loadAverage } from './cpu.js';
import { blockedTime, eventLoopDelay, eventLoopUtilization } from './event-loop.js';
import { cpuLimit, fileLimit, memoryLimit } from './limits.js';
import { garbageCollection, heapLimit, heapUsage, memoryUse } from './memory.js';
import { openFiles, resourceCount, uptime } from './resources.js';

type Figure = [path: string, probe: Exportable, description: string, unit: string];

/** A figure that cannot be read gets no series. */
const known = (read: () => number) => () => [read()].find((value) => !Number.isNaN(value));

function figures(): Figure[] {
  const gc = garbageCollection();
  const gcTotal = (key: 'collections' | 'pauseTime') => Probe.total(known(() => gc.read()[key]));
  const bytes = (key: string, description: string, read = () => memoryUse()[key as keyof NodeJS.MemoryUsage]) =>
    [`memory/${key}`, known(read), description, 'bytes'] satisfies Figure;
  // Read while there are file descriptors to read them with.
  for (const limit of [cpuLimit, fileLimit, memoryLimit, heapLimit]) limit();
  return [
    ['cpu/usage', cpuUsage(), 'Processor use, where 1 is one core kept busy', 'ratio'],
    ['cpu/time', cpuTime(), 'Processor time used, by all threads', 'seconds'],
    ['cpu/limit', known(cpuLimit), "Cores that the process may use, within its container's quota", 'cores'],
    bytes('rss', 'Physical memory that the process holds'),
    bytes('heapUsed', 'Heap that objects take'),
    bytes('heapTotal', 'Heap that V8 has reserved'),
    bytes('heapLimit', 'The size at which the heap runs out', heapLimit),
    bytes('external', 'Memory outside the heap that JavaScript objects hold'),
    bytes('arrayBuffers', 'Memory that buffers take'),
    bytes('limit', "The container's memory limit, or else the machine's memory", memoryLimit),
    ['memory/heapUsage', known(heapUsage), 'Heap that objects take, as a share of its limit', 'ratio'],
    ['eventLoop/delay', eventLoopDelay(), 'How late the event loop ran a timer', 'milliseconds'],
    ['eventLoop/blockedTime', Probe.total(blockedTime), 'Time that stalls held the event loop up', 'milliseconds'],
    ['eventLoop/utilization', eventLoopUtilization(), 'Share of the time that the event loop was busy', 'ratio'],
    ['gc/collections', gcTotal('collections'), 'Garbage collections', 'collections'],
    ['gc/pauseTime', gcTotal('pauseTime'), 'Time spent in garbage collection', 'milliseconds'],
    ['activeResources', known(resourceCount), 'Sockets, timers and requests that keep the process alive', 'resources'],
    ['openFiles', openFiles(), 'Open file descriptors, sockets among them', 'files'],
    ['loadAverage', loadByWindow(), "The machine's load average", 'processes'],
    ['uptime', uptime(), 'Time since the process started', 'seconds'],
  ];
}

/** With short keys, since Prometheus takes "minutes" in a name for a unit, and a wrong one. */
function loadByWindow(): Exportable {
  const probe = loadAverage();
  return () => {
    const load = probe.read();
    return load && { '1m': load.oneMinute, '5m': load.fiveMinutes, '15m': load.fifteenMinutes };
  };
}

export function exportTo(vibe: Vibe): Handle {
  const exports: Export<unknown>[] = [];
  const handle = handleOf(() => exports.forEach((exported) => exported.remove()));
  try {
    for (const [path, probe, description, unit] of figures()) {
      exports.push(vibe.export(probe).at('node', path).withDescription(description).withUnit(unit).done());
    }
  } catch (error) {
    handle.release();
    throw error;
  }
  return handle;
}

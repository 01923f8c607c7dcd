import { factories } from '../errors/factories.js';
import { cpuUsage, loadAverage } from './cpu.js';
import { eventLoopDelay, eventLoopUtilization } from './event-loop.js';
import { garbageCollection, heapMemoryAsFraction, memory } from './memory.js';
import { activeResources, openFiles, uptime } from './resources.js';
import { exportTo } from './standard-exports.js';

/** Probes of the runtime. They cost nothing until they are read. A figure that cannot be read is NaN. */
export const NodeProbes = factories('NodeProbes', {
  /** Since the last sample. 1 is one core kept busy. */
  cpuUsage,
  /** The heap in use, as a share of the limit at which the process would run out. */
  heapMemoryAsFraction,
  /** Use and limits, in bytes. */
  memory,
  /** In seconds. */
  uptime,
  /** How many milliseconds late a timer ran, since the last sample. */
  eventLoopDelay,
  /** The share of the time since the last sample that the event loop was busy. */
  eventLoopUtilization,
  /** Totals since the first read. */
  garbageCollection,
  /** How many sockets, timers and requests keep the process alive. */
  activeResources,
  /** Open file descriptors. No value on Windows. */
  openFiles,
  /** The machine's, also in a container. No value on Windows. */
  loadAverage,
  /** Exports them all under `node`, with units and descriptions. The handle removes them. */
  exportTo,
});

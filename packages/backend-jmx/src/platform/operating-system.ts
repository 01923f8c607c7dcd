import { NodeProbes } from '@vibe/api';
import { runtimeFigures } from '@vibe/api/backend';
import { builtin } from '../builtins.js';
import type { MBean } from '../server/bean.js';
import { attribute, known, platformBean, procText, total, UNAVAILABLE } from './platform-bean.js';

const os = builtin('node:os');
const { performance } = builtin('node:perf_hooks');

/** A shorter span would say little, and reads by several clients would shorten it further. */
const MIN_LOAD_SPAN_MS = 1000;

const { cpuLimit, cpuTime, fileLimit, freeMemory } = runtimeFigures;

/** The share of `whole`, on each of `cores`, that went to `busy` since an earlier read, or at first since both were 0. */
function load(read: () => { busy: number; whole: number }, cores = () => 1): () => number {
  let previous = { busy: 0, whole: 0 };
  let readAt = -Infinity;
  let share = UNAVAILABLE;
  return () => {
    if (performance.now() - readAt < MIN_LOAD_SPAN_MS) return share;
    const current = read();
    const span = (current.whole - previous.whole) * cores();
    share = span > 0 ? Math.min(Math.max((current.busy - previous.busy) / span, 0), 1) : UNAVAILABLE;
    previous = current;
    readAt = performance.now();
    return share;
  };
}

function machineTimes(): { busy: number; whole: number } {
  const sum = { busy: 0, whole: 0 };
  for (const { user, nice, sys, irq, idle } of os.cpus().map((cpu) => cpu.times)) {
    sum.busy += user + nice + sys + irq;
    sum.whole += user + nice + sys + irq + idle;
  }
  return sum;
}

function kibibytes(file: string, field: string): () => number {
  return () => {
    const size = new RegExp(`^${field}:\\s*(\\d+)`, 'm').exec(procText(file) ?? '')?.[1];
    return Number(size) * 1024;
  };
}

export function operatingSystemBean(): MBean {
  const bytes = (description: string, read: () => number) =>
    attribute('long', description, () => known(read()), 'bytes');
  const totalMemory = bytes("The container's limit, or the machine's memory", () => NodeProbes.memory().read().limit);
  const free = bytes('How much of it is still to be had', freeMemory);
  const machineLoad = attribute('double', "The machine's recent use of its cores, from 0 to 1", load(machineTimes));
  const cpuSeconds = cpuTime();
  const processLoad = load(() => ({ busy: cpuSeconds.read(), whole: process.uptime() }), cpuLimit);
  return platformBean({
    interfaces: [
      'java.lang.management.OperatingSystemMXBean',
      'com.sun.management.OperatingSystemMXBean',
      ...(process.platform === 'win32' ? [] : ['com.sun.management.UnixOperatingSystemMXBean']),
    ],
    description: 'The machine, and what the process uses of it',
    attributes: {
      Name: attribute('string', 'The operating system', os.type),
      Version: attribute('string', 'Its release', os.release),
      Arch: attribute('string', 'The architecture', os.arch),
      AvailableProcessors: attribute('int', 'The cores that the process may use, rounded up', () =>
        known(Math.ceil(cpuLimit())),
      ),
      SystemLoadAverage: attribute(
        'double',
        'Over the last minute',
        () => NodeProbes.loadAverage().read()?.oneMinute ?? UNAVAILABLE,
      ),
      ProcessCpuTime: total(
        'CPU time of all threads',
        () => BigInt(Math.round(cpuSeconds.read() * 1e6)) * 1000n,
        'nanoseconds',
      ),
      ProcessCpuLoad: attribute('double', "The process's recent use of its cores, from 0 to 1", processLoad),
      CpuLoad: machineLoad,
      CommittedVirtualMemorySize: bytes('The virtual memory of the process', kibibytes('self/status', 'VmSize')),
      TotalMemorySize: totalMemory,
      FreeMemorySize: free,
      TotalSwapSpaceSize: bytes('Swap space', kibibytes('meminfo', 'SwapTotal')),
      FreeSwapSpaceSize: bytes('Free swap space', kibibytes('meminfo', 'SwapFree')),
      OpenFileDescriptorCount: attribute(
        'long',
        'Open files and sockets',
        async () => (await NodeProbes.openFiles().read()) ?? UNAVAILABLE,
      ),
      MaxFileDescriptorCount: attribute('long', 'The limit on them', () => known(fileLimit())),
      // The names that these had before JDK 14.
      SystemCpuLoad: machineLoad,
      TotalPhysicalMemorySize: totalMemory,
      FreePhysicalMemorySize: free,
    },
  });
}

import * as os from 'node:os';
import { performance } from 'node:perf_hooks';
import { NodeProbes } from '@vibe/api';
import type { MBean } from '../server/bean.js';
import { attribute, platformBean, readProc, total, UNAVAILABLE } from './platform-bean.js';

/** A shorter span would say little, and reads by several clients would shorten it further. */
const MIN_LOAD_SPAN_MS = 1000;

function processCpuMicros(): number {
  const { user, system } = process.cpuUsage();
  return user + system;
}

/** The share of `whole` that went to `busy` since an earlier read, or at first since both were zero. */
function load(read: () => { busy: number; whole: number }): () => number {
  let previous = { busy: 0, whole: 0 };
  let readAt = -Infinity;
  let share = UNAVAILABLE;
  return () => {
    if (performance.now() - readAt < MIN_LOAD_SPAN_MS) return share;
    const current = read();
    const span = current.whole - previous.whole;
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
    const size = readProc(file, new RegExp(`^${field}:\\s*(\\d+)`, 'm'));
    return size === undefined ? UNAVAILABLE : size * 1024;
  };
}

export function operatingSystemBean(): MBean {
  const bytes = (description: string, read: () => number) => attribute('long', description, read, 'bytes');
  const totalMemory = bytes("The container's limit, or the machine's memory", () => NodeProbes.memory().read().limit);
  const freeMemory = bytes('How much of it is still to be had', () => process.availableMemory());
  const machineLoad = attribute('double', "The machine's recent use of its cores, from 0 to 1", load(machineTimes));
  const processTimes = () => ({
    busy: processCpuMicros(),
    whole: performance.now() * 1000 * os.availableParallelism(),
  });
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
      AvailableProcessors: attribute('int', 'The cores that the process may use', os.availableParallelism),
      SystemLoadAverage: attribute(
        'double',
        'Over the last minute',
        () => NodeProbes.loadAverage().read()?.oneMinute ?? UNAVAILABLE,
      ),
      ProcessCpuTime: total('CPU time of all threads', () => BigInt(processCpuMicros()) * 1000n, 'nanoseconds'),
      ProcessCpuLoad: attribute('double', "The process's recent use of all cores, from 0 to 1", load(processTimes)),
      CpuLoad: machineLoad,
      CommittedVirtualMemorySize: bytes('The virtual memory of the process', kibibytes('self/status', 'VmSize')),
      TotalMemorySize: totalMemory,
      FreeMemorySize: freeMemory,
      TotalSwapSpaceSize: bytes('Swap space', kibibytes('meminfo', 'SwapTotal')),
      FreeSwapSpaceSize: bytes('Free swap space', kibibytes('meminfo', 'SwapFree')),
      OpenFileDescriptorCount: attribute(
        'long',
        'Open files and sockets',
        async () => (await NodeProbes.openFiles().read()) ?? UNAVAILABLE,
      ),
      MaxFileDescriptorCount: attribute(
        'long',
        'The limit on them',
        () => readProc('self/limits', /^Max open files\s+(\d+)/m) ?? UNAVAILABLE,
      ),
      // The names that these had before JDK 14.
      SystemCpuLoad: machineLoad,
      TotalPhysicalMemorySize: totalMemory,
      FreePhysicalMemorySize: freeMemory,
    },
  });
}

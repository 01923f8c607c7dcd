import { builtin } from '../common/builtins.js';
import { Change } from '../operations/change.js';
import { Probe, type SyncProbe } from '../probes/probe.js';
import type { SyncSampledProbe } from '../probes/sampled-probe.js';

export type LoadAverage = {
  readonly oneMinute: number;
  readonly fiveMinutes: number;
  readonly fifteenMinutes: number;
};

/** Seconds, of all threads, in user and system mode. */
export function cpuTime(): SyncProbe<number> {
  return Probe.total(() => {
    const { user, system } = process.cpuUsage();
    return (user + system) / 1e6;
  });
}

export function cpuUsage(): SyncSampledProbe<number> {
  return cpuTime().apply(Change.perSecond());
}

export function loadAverage(): SyncProbe<LoadAverage | undefined> {
  return Probe.of(() => {
    // Windows has none, and Node gives zeros there.
    if (process.platform === 'win32') return undefined;
    const [oneMinute, fiveMinutes, fifteenMinutes] = builtin('node:os').loadavg() as [number, number, number];
    return { oneMinute, fiveMinutes, fifteenMinutes };
  });
}

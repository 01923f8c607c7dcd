import { builtin } from '../common/builtins.js';
import { Change } from '../operations/change.js';
import { Probe } from '../probes/probe.js';
import type { SyncProbe, SyncSampledProbe } from '../probes/types.js';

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

/** The cores that the process may use. Before Node 22, `availableParallelism` ignores a container's quota. */
export function cpuLimit(): SyncProbe<number> {
  let quota: number | undefined;
  return Probe.of(() => Math.min(builtin('node:os').availableParallelism(), (quota ??= cgroupQuota())));
}

function cgroupQuota(): number {
  const version1 = (): string => `${readCgroup('cpu/cpu.cfs_quota_us')} ${readCgroup('cpu/cpu.cfs_period_us')}`;
  const [quota, period] = (readCgroup('cpu.max') ?? version1()).split(' ').map(Number);
  // No quota reads "max" or -1.
  return quota! > 0 && period! > 0 ? quota! / period! : Infinity;
}

function readCgroup(file: string): string | undefined {
  try {
    return builtin('node:fs').readFileSync(`/sys/fs/cgroup/${file}`, 'utf8').trim();
  } catch {
    return undefined;
  }
}

export function loadAverage(): SyncProbe<LoadAverage | undefined> {
  return Probe.of(() => {
    // Windows has none, and Node gives zeros there.
    if (process.platform === 'win32') return undefined;
    const [oneMinute, fiveMinutes, fifteenMinutes] = builtin('node:os').loadavg() as [number, number, number];
    return { oneMinute, fiveMinutes, fifteenMinutes };
  });
}

import { builtin } from '../common/builtins.js';
import { Probe } from '../probes/probe.js';
import type { SyncProbe } from '../probes/types.js';

const DESCRIPTOR_FOLDERS: Partial<Record<NodeJS.Platform, string>> = { linux: '/proc/self/fd', darwin: '/dev/fd' };

export function uptime(): SyncProbe<number> {
  return Probe.of(() => process.uptime());
}

export function activeResources(): SyncProbe<number> {
  return Probe.of(() => process.getActiveResourcesInfo().length);
}

/** Async, as listing 100,000 sockets would stall the event loop. */
export function openFiles(): Probe<number | undefined> {
  const folder = DESCRIPTOR_FOLDERS[process.platform];
  // Listing the folder takes a descriptor itself.
  return Probe.of(async () => (folder ? (await builtin('node:fs').promises.readdir(folder)).length - 1 : undefined));
}

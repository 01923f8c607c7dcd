import { builtin } from '../common/builtins.js';
import { Probe, type SyncProbe } from '../probes/probe.js';
import { fileLimit } from './limits.js';

const DESCRIPTOR_FOLDERS: Partial<Record<NodeJS.Platform, string>> = { linux: '/proc/self/fd', darwin: '/dev/fd' };

export function uptime(): SyncProbe<number> {
  return Probe.of(() => process.uptime());
}

/** Bun's list is always empty. */
export const resourceCount = (): number => (process.versions.bun ? NaN : process.getActiveResourcesInfo().length);
export const activeResources = (): SyncProbe<number> => Probe.of(resourceCount);

/** Async, as listing 100,000 sockets would stall the event loop. */
export function openFiles(): Probe<number | undefined> {
  const folder = DESCRIPTOR_FOLDERS[process.platform];
  return Probe.of(async () => {
    if (!folder) return undefined;
    const [fs, limit] = [builtin('node:fs'), fileLimit()];
    // From Linux 6.2 on, the folder's size is the count. Listing the folder takes a descriptor itself.
    const size = process.platform === 'linux' ? fs.statSync(folder).size : 0;
    try {
      return size || (await fs.promises.readdir(folder)).length - 1;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'EMFILE' && Number.isFinite(limit)) return limit;
      throw error;
    }
  });
}

import { builtin } from '../common/builtins.js';

/** A file of /proc or /sys, which are in memory. It is empty where the system has none for us. */
function read(file: string): string {
  try {
    return builtin('node:fs').readFileSync(file, 'utf8');
  } catch (error) {
    if (['ENOENT', 'EACCES'].includes((error as NodeJS.ErrnoException).code!)) return '';
    throw error;
  }
}

/** The first group of `pattern` in a file. No match, as for "max", "-1" or "unlimited", is no limit. */
const limitIn = (file: string, pattern = /^(\d+)/): number => Number(pattern.exec(read(file))?.[1] ?? Infinity);

/** Reading takes a file descriptor, so a process that has run out of them gets the last answer. */
function lastKnown(figure: () => number, last = NaN): () => number {
  return () => {
    try {
      return (last = figure());
    } catch {
      return last;
    }
  };
}

let mounts: string[] | undefined;
const unescape = (field: string): string => field.replaceAll('\\040', ' ').replaceAll('\\134', '\\');

/** The least that `figure` gives for the folder of the process's cgroup, v1 or v2, and for each one above it. */
function tightest(controller: string, figure: (folder: string) => number): number {
  const groups = read('/proc/self/cgroup');
  const v1 = new RegExp(`^\\d+:(?:[^:]*,)?${controller}(?:,[^:]*)?:(.*)`, 'm').exec(groups);
  const group = `${(v1 ?? /^0::(.*)/m.exec(groups))?.[1] ?? ''}/`;
  mounts ??= read('/proc/self/mountinfo').match(/^.* - cgroup2? .*/gm) ?? [];
  const figures = mounts.flatMap((mount) => {
    const [, , , root = '', point = '', ...rest] = mount.split(' ').map(unescape);
    const fits = v1 ? rest.at(-1)!.split(',').includes(controller) : rest.includes('cgroup2');
    // A mount shows only the groups from its root down.
    if (!fits || !group.startsWith(root.replace(/\/?$/, '/')) || group.includes('/../', root.length - 1)) return [];
    const path = [point, ...group.slice(root.length).split('/').filter(Boolean)];
    return path.map((_, i) => figure(path.slice(0, i + 1).join('/')));
  });
  return Math.min(...figures);
}

/** Node's `constrainedMemory()` takes a soft limit for a hard one. In v1, memory.stat knows the groups out of sight. */
function memoryIn(folder: string): number {
  const own = Math.min(limitIn(`${folder}/memory.max`), limitIn(`${folder}/memory.limit_in_bytes`));
  return Math.min(own, limitIn(`${folder}/memory.stat`, /^hierarchical_memory_limit (\d+)/m));
}

export const memoryLimit = lastKnown(() => Math.min(tightest('memory', memoryIn), builtin('node:os').totalmem()));

const usedIn = (folder: string) => Number(read(`${folder}/memory.current`) || read(`${folder}/memory.usage_in_bytes`));
const leftIn = (folder: string): number => Math.max(memoryIn(folder) - usedIn(folder), 0);

export const freeMemory = (): number => Math.min(tightest('memory', leftIn), builtin('node:os').freemem());

export const cpuLimit = lastKnown(() => {
  const quota = tightest('cpu', (folder) => {
    const text = read(`${folder}/cpu.max`) || read(`${folder}/cpu.cfs_quota_us`) + read(`${folder}/cpu.cfs_period_us`);
    const [time = 0, period = 0] = text.split(/\s+/).map(Number);
    return time > 0 && period > 0 ? time / period : Infinity;
  });
  const cores = builtin('node:os').availableParallelism();
  if (quota >= cores + 1) return cores;
  // From Node 22 on, `cores` may be the quota rounded down, so count the cores that the process may run on.
  const mask = /^Cpus_allowed:\s*(.*)/m.exec(read('/proc/self/status'))?.[1]?.replaceAll(',', '');
  return Math.min(quota, mask ? BigInt(`0x${mask}`).toString(2).replaceAll('0', '').length : cores);
});

/** How many descriptors the process may have open. Infinity where the system does not tell. */
export const fileLimit = lastKnown(() => limitIn('/proc/self/limits', /^Max open files\s+(\d+)/m));

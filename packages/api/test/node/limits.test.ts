import * as os from 'node:os';
import { afterEach, expect, test, vi } from 'vitest';

const fs = process.getBuiltinModule('node:fs');
const MIB = 2 ** 20;

afterEach(() => vi.restoreAllMocks());

const mount = (root, point, type, options = 'rw') =>
  `36 32 0:33 ${root} ${point} rw shared:9 - ${type} cgroup ${options}\n`;
const V2 = mount('/', '/cg', 'cgroup2');
const failure = (code) => Object.assign(new Error(code), { code });

/** The limits in a process with four cores, whose files are these. They are laid out as in cgroups(7) and proc(5). */
async function limitsWith(cgroup, mountinfo, others, parallelism = 4) {
  vi.resetModules();
  const limits = await import('../../src/node/limits.js');
  const files = {
    '/proc/self/cgroup': cgroup,
    '/proc/self/mountinfo': mountinfo,
    '/proc/self/status': 'Cpus_allowed:\t00000001,00000070\n',
    ...others,
  };
  vi.spyOn(process.getBuiltinModule('node:os'), 'availableParallelism').mockReturnValue(parallelism);
  const read = vi.spyOn(fs, 'readFileSync').mockImplementation((file) => {
    if (file in files) return `${files[file]}\n`;
    throw failure('ENOENT');
  });
  return { ...limits, files, read };
}

test.each([
  [
    'v2, in a container',
    '0::/',
    V2,
    { '/cg/cpu.max': '50000 100000', '/cg/memory.max': 64 * MIB, '/cg/memory.high': MIB },
  ],
  [
    'v2, with limits on different ancestors',
    '0::/a/b/c',
    V2,
    {
      '/cg/a/cpu.max': '50000 100000',
      '/cg/a/memory.max': 128 * MIB,
      '/cg/a/b/memory.max': 64 * MIB,
      '/cg/a/b/c/cpu.max': '200000 100000',
      '/cg/a/b/c/memory.max': 'max',
      '/cg/a/other/memory.max': MIB,
    },
  ],
  [
    'v2, mounted from below the root, beside a mount of another group',
    '0::/pod/a\\x2db c/inner',
    mount('/po', '/other', 'cgroup2') + mount('/pod/a\\134x2db\\040c', '/my\\040cg', 'cgroup2'),
    { '/other/memory.max': MIB, '/my cg/cpu.max': '50000 100000', '/my cg/inner/memory.max': 64 * MIB },
  ],
  [
    'v1 beside v2, with a soft limit',
    '5:cpuset:/x\n4:memory:/docker/1\n3:cpu,cpuacct:/docker/1\n0::/y',
    V2 + mount('/docker/1', '/memory', 'cgroup', 'rw,memory') + mount('/', '/cpu', 'cgroup', 'rw,cpu,cpuacct'),
    {
      '/memory/memory.limit_in_bytes': 64 * MIB,
      '/memory/memory.soft_limit_in_bytes': MIB,
      '/cpu/docker/cpu.cfs_quota_us': 25000,
      '/cpu/docker/cpu.cfs_period_us': 50000,
      '/cpu/docker/1/cpu.cfs_quota_us': -1,
      '/cpu/docker/1/cpu.cfs_period_us': 100000,
    },
  ],
  [
    'v1 for memory, limited above the mount, and v2 for the processor',
    '4:memory:/task/1\n0::/y',
    V2 + mount('/task/1', '/memory', 'cgroup', 'rw,memory'),
    {
      '/memory/memory.limit_in_bytes': '9223372036854771712',
      '/memory/memory.stat': `cache 0\nhierarchical_memory_limit ${64 * MIB}`,
      '/cg/y/cpu.max': '50000 100000',
    },
  ],
])("limits are the hard ones of the process's cgroup: %s", async (_, cgroup, mountinfo, files) => {
  const { cpuLimit, memoryLimit } = await limitsWith(cgroup, mountinfo, files);
  expect([cpuLimit(), memoryLimit()]).toEqual([0.5, 64 * MIB]);
});

test.each([
  ['no cgroups', '', '', {}],
  ['no limits', '0::/', V2, { '/cg/cpu.max': 'max 100000', '/cg/memory.max': 'max' }],
  ['limits above the machine', '0::/', V2, { '/cg/cpu.max': '450000 100000', '/cg/memory.max': 2 ** 50 }],
  ["limits that are another group's", '0::/../away', V2, { '/cg/cpu.max': '1000 100000', '/cg/memory.max': MIB }],
])("limits are the machine's with %s", async (_, cgroup, mountinfo, files) => {
  const { cpuLimit, memoryLimit } = await limitsWith(cgroup, mountinfo, files);
  expect([cpuLimit(), memoryLimit()]).toEqual([4, os.totalmem()]);
});

test('a quota keeps its fraction where Node rounds it down', async () => {
  const { cpuLimit } = await limitsWith('0::/', V2, { '/cg/cpu.max': '150000 100000' }, 1);
  expect(cpuLimit()).toBe(1.5);
});

test('free memory is what the fullest group has left', async () => {
  const { freeMemory } = await limitsWith('0::/a', V2, {
    '/cg/memory.max': 100 * MIB,
    '/cg/memory.current': 90 * MIB,
    '/cg/a/memory.max': 50 * MIB,
    '/cg/a/memory.current': 20 * MIB,
  });
  expect(freeMemory()).toBe(10 * MIB);
});

test('a limit follows a change, and outlasts a lack of file descriptors', async () => {
  const { cpuLimit, memoryLimit, files, read } = await limitsWith('0::/', V2, { '/cg/memory.max': 64 * MIB });
  memoryLimit();
  files['/cg/memory.max'] = 32 * MIB;
  expect(memoryLimit()).toBe(32 * MIB);
  read.mockImplementation(() => {
    throw failure('EMFILE');
  });
  expect([memoryLimit(), cpuLimit()]).toEqual([32 * MIB, NaN]);
});

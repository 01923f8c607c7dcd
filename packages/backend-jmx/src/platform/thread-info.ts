import { builtin } from '../builtins.js';
import type { CompositeType } from '../server/types.js';
import { procText, UNAVAILABLE } from './platform-bean.js';

const { readdirSync, readlinkSync } = builtin('node:fs');
const { performance } = builtin('node:perf_hooks');

const STACK_FRAME: CompositeType = {
  kind: 'composite',
  name: 'java.lang.StackTraceElement',
  items: {
    classLoaderName: 'string',
    moduleName: 'string',
    moduleVersion: 'string',
    className: 'string',
    methodName: 'string',
    fileName: 'string',
    lineNumber: 'int',
    nativeMethod: 'boolean',
  },
};

const LOCK: CompositeType = {
  kind: 'composite',
  name: 'java.lang.management.LockInfo',
  items: { className: 'string', identityHashCode: 'int' },
};

const MONITOR: CompositeType = {
  kind: 'composite',
  name: 'java.lang.management.MonitorInfo',
  items: { ...LOCK.items, lockedStackDepth: 'int', lockedStackFrame: STACK_FRAME },
};

export const THREAD_INFO: CompositeType = {
  kind: 'composite',
  name: 'java.lang.management.ThreadInfo',
  items: {
    threadId: 'long',
    threadName: 'string',
    threadState: 'string',
    daemon: 'boolean',
    priority: 'int',
    blockedCount: 'long',
    blockedTime: 'long',
    waitedCount: 'long',
    waitedTime: 'long',
    lockInfo: LOCK,
    lockName: 'string',
    lockOwnerId: 'long',
    lockOwnerName: 'string',
    lockedMonitors: { kind: 'array', of: MONITOR },
    lockedSynchronizers: { kind: 'array', of: LOCK },
    inNative: 'boolean',
    suspended: 'boolean',
    stackTrace: { kind: 'array', of: STACK_FRAME },
  },
};

/** Java's `Thread.NORM_PRIORITY`. JavaScript has no way to ask for another. */
const NORMAL_PRIORITY = 5;
/** Linux gives processor times in hundredths of a second. */
const NANOSECONDS_PER_TICK = 10_000_000n;

let lastIds = [process.pid];

/** On Linux all, or the last list if there is no descriptor to read it with. Elsewhere only the main thread is known. */
export function threadIds(): number[] {
  try {
    return (lastIds = readdirSync('/proc/self/task').map(Number));
  } catch {
    return lastIds;
  }
}

/** The thread that runs this code, which is a worker's if the backend was made in one. */
export function ownThreadId(): number {
  try {
    return Number(readlinkSync('/proc/thread-self').split('/').at(-1));
  } catch {
    return process.pid;
  }
}

/** In nanoseconds. Undefined for a thread that has ended, and outside Linux. */
export function threadTimes(id: number): { cpu: bigint; user: bigint } | undefined {
  // The thread's name comes first, in brackets, and may hold any character.
  const fields = procText(`self/task/${id}/stat`)?.split(') ').at(-1)?.split(' ');
  if (!fields) return undefined;
  const [user, system] = [BigInt(fields[11]!), BigInt(fields[12]!)];
  return { cpu: (user + system) * NANOSECONDS_PER_TICK, user: user * NANOSECONDS_PER_TICK };
}

/** Milliseconds on a clock that runs only while the thread sleeps: neither on a core, nor in the queue for one. */
export function sleepClock(id: number): number | undefined {
  const [running, queued] = procText(`self/task/${id}/schedstat`)?.split(' ').map(Number) ?? [];
  return running ? performance.now() - (running + queued!) / 1e6 : undefined;
}

interface Observed {
  /** Overrules what the system says. */
  readonly isRunning?: boolean;
  /** In milliseconds, while waits are timed. */
  readonly waitedTime?: number;
}

/** Null for a thread that has ended. */
export function threadInfo(threadId: number, { isRunning, waitedTime }: Observed): Record<string, unknown> | null {
  const status = procText(`self/task/${threadId}/status`);
  const isMain = threadId === process.pid;
  if (status === undefined && !isMain) return null;
  const field = (name: string): string | undefined => new RegExp(`^${name}:\\s*(.*)`, 'm').exec(status ?? '')?.[1];
  return {
    threadId,
    threadName: isMain ? 'main' : `${field('Name')} ${threadId}`,
    threadState: (isRunning ?? (field('State') ?? 'R').startsWith('R')) ? 'RUNNABLE' : 'WAITING',
    daemon: !isMain,
    priority: NORMAL_PRIORITY,
    // Java counts waits for a monitor here, and there are none.
    blockedCount: 0,
    blockedTime: waitedTime === undefined ? UNAVAILABLE : 0,
    waitedCount: Number(field('voluntary_ctxt_switches') ?? UNAVAILABLE),
    waitedTime: waitedTime ?? UNAVAILABLE,
    lockOwnerId: UNAVAILABLE,
    lockedMonitors: [],
    lockedSynchronizers: [],
    inNative: !isMain,
    suspended: false,
    stackTrace: [],
  };
}

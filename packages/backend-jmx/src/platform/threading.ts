import { readdirSync, readFileSync } from 'node:fs';
import type { MBean, MBeanParameterInfo } from '../server/bean.js';
import type { CompositeType, MBeanValue } from '../server/types.js';
import { attribute, platformBean, total, UNAVAILABLE, type Operation } from './platform-bean.js';

const STACK_FRAME: CompositeType = {
  kind: 'composite',
  name: 'java.lang.StackTraceElement',
  items: { className: 'string', fileName: 'string', lineNumber: 'int', methodName: 'string', nativeMethod: 'boolean' },
};

const THREAD_INFO: CompositeType = {
  kind: 'composite',
  name: 'java.lang.management.ThreadInfo',
  items: {
    threadId: 'long',
    threadName: 'string',
    threadState: 'string',
    blockedCount: 'long',
    blockedTime: 'long',
    waitedCount: 'long',
    waitedTime: 'long',
    lockName: 'string',
    lockOwnerId: 'long',
    lockOwnerName: 'string',
    inNative: 'boolean',
    suspended: 'boolean',
    stackTrace: { kind: 'array', of: STACK_FRAME },
  },
};

/** The threads of the process on Linux. Elsewhere only the main one is known. */
function threadIds(): number[] {
  try {
    return readdirSync('/proc/self/task').map(Number);
  } catch {
    return [process.pid];
  }
}

function threadInfo(id: MBeanValue): Record<string, unknown> | null {
  const threadId = Number(id);
  let status = '';
  try {
    status = readFileSync(`/proc/self/task/${threadId}/status`, 'utf8');
  } catch {
    if (threadId !== process.pid) return null;
  }
  const field = (name: string): string | undefined => new RegExp(`^${name}:\\s*(.*)`, 'm').exec(status)?.[1];
  return {
    threadId,
    threadName: threadId === process.pid ? 'main' : `${field('Name')} ${threadId}`,
    threadState: (field('State') ?? 'R').startsWith('R') ? 'RUNNABLE' : 'WAITING',
    // Java counts waits for a monitor here, and there are none.
    blockedCount: 0,
    blockedTime: UNAVAILABLE,
    waitedCount: Number(field('voluntary_ctxt_switches') ?? UNAVAILABLE),
    waitedTime: UNAVAILABLE,
    lockOwnerId: UNAVAILABLE,
    inNative: threadId !== process.pid,
    suspended: false,
    stackTrace: [],
  };
}

function threadInfoOperations(): Operation[] {
  const depth: MBeanParameterInfo = {
    name: 'maxDepth',
    type: 'int',
    description: 'Ignored, as there are no stack traces',
  };
  const common = { name: 'getThreadInfo', description: "A thread's name and state", impact: 'read' } as const;
  return [[], [depth]].flatMap((rest): Operation[] => [
    { ...common, parameters: [{ name: 'id', type: 'long' }, ...rest], returns: THREAD_INFO, run: threadInfo },
    {
      ...common,
      parameters: [{ name: 'ids', type: 'long[]' }, ...rest],
      returns: { kind: 'array', of: THREAD_INFO },
      run: (ids) => (ids as MBeanValue[]).map(threadInfo),
    },
  ]);
}

export function threadingBean(): MBean {
  let live = new Set<number>();
  let peak = 0;
  let seen = 0;
  const no = (description: string) => attribute('boolean', description, () => false);
  return platformBean({
    interfaces: ['java.lang.management.ThreadMXBean'],
    description: "The threads of the process: the main one, workers, and V8's and libuv's own",
    refresh() {
      const ids = threadIds();
      seen += ids.filter((id) => !live.has(id)).length;
      peak = Math.max(peak, ids.length);
      live = new Set(ids);
    },
    attributes: {
      ThreadCount: attribute('int', 'How many there are', () => live.size),
      DaemonThreadCount: attribute('int', 'All but the main thread', () => live.size - 1),
      PeakThreadCount: attribute('int', 'The most that any read has seen', () => peak),
      TotalStartedThreadCount: total('How many different ones the reads have seen', () => seen),
      AllThreadIds: attribute('long[]', "The system's ids for them", () => [...live]),
      ThreadCpuTimeSupported: no('Always false'),
      ThreadContentionMonitoringSupported: no('Always false'),
    },
    operations: [
      ...threadInfoOperations(),
      // Listing findDeadlockedThreads too would make JConsole ask about locks.
      {
        name: 'findMonitorDeadlockedThreads',
        description: 'Always null, as JavaScript has no monitors',
        parameters: [],
        returns: 'long[]',
        impact: 'read',
        run: () => null,
      },
    ],
  });
}

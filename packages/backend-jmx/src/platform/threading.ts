import { NodeProbes } from '@vibe/api';
import { builtin } from '../builtins.js';
import { JmxError } from '../errors.js';
import type { MBean, MBeanParameterInfo } from '../server/bean.js';
import type { MBeanType, MBeanValue } from '../server/types.js';
import { action, attribute, constant, platformBean, total, UNAVAILABLE } from './platform-bean.js';
import type { Operation } from './platform-bean.js';
import { ownThreadId, sleepClock, THREAD_INFO, threadIds, threadInfo, threadTimes } from './thread-info.js';
import { WaitTimes } from './wait-times.js';

const { performance } = builtin('node:perf_hooks');

/** Over a shorter span, the requests of the client that asks would make the loop look busy. */
const MIN_STATE_SPAN_MS = 500;

const ID: MBeanParameterInfo = { name: 'id', type: 'long' };
const IDS: MBeanParameterInfo = { name: 'ids', type: 'long[]' };
const DEPTH: MBeanParameterInfo = { name: 'maxDepth', type: 'int', description: 'There are no stack traces to cut' };
const LOCKS: MBeanParameterInfo[] = [
  { name: 'lockedMonitors', type: 'boolean', description: 'JavaScript has none' },
  { name: 'lockedSynchronizers', type: 'boolean', description: 'JavaScript has none' },
];
const THREAD_INFOS: MBeanType = { kind: 'array', of: THREAD_INFO };

function checkedId(id: MBeanValue): number {
  if (Number(id) > 0) return Number(id);
  throw new JmxError('INVALID_ARGUMENT', `A thread's id must be positive, not ${Number(id)}`);
}

function query(
  name: string,
  description: string,
  parameters: MBeanParameterInfo[],
  returns: MBeanType,
  answer: (first: MBeanValue) => unknown,
): Operation {
  const run = (...args: MBeanValue[]): unknown => {
    const depth = Number(args[parameters.indexOf(DEPTH)] ?? 0);
    if (depth < 0) throw new JmxError('INVALID_ARGUMENT', `maxDepth must not be negative, as ${depth} is`);
    return answer(args[0] ?? null);
  };
  return { name, description, parameters, returns, impact: 'read', run };
}

/** The thread that answers is always running while it does, so its state is what its event loop mostly did of late. */
function busyOfLate(): () => boolean | undefined {
  const utilization = NodeProbes.eventLoopUtilization().create();
  const look = () => ({
    time: performance.now(),
    slept: sleepClock(ownThreadId()) ?? NaN,
    share: utilization.sample(),
  });
  let last = look();
  let share = NaN;
  return () => {
    if (Number.isNaN(share) || performance.now() - last.time >= MIN_STATE_SPAN_MS) {
      const now = look();
      // Bun and Deno do not tell the utilization, but Linux tells how long the thread slept.
      share = now.share ?? 1 - (now.slept - last.slept) / (now.time - last.time);
      last = now;
    }
    return Number.isNaN(share) ? undefined : share > 0.5;
  };
}

function infoOperations(waits: WaitTimes): Operation[] {
  const isBusy = busyOfLate();
  const infoOf = (id: MBeanValue) =>
    threadInfo(checkedId(id), {
      isRunning: id === ownThreadId() ? isBusy() : undefined,
      waitedTime: waits.of(Number(id)),
    });
  const infosOf = (ids: MBeanValue) => (ids as MBeanValue[]).map(infoOf);
  const all = () => infosOf(threadIds()).filter((info) => info !== null);
  const description = "A thread's name and state";
  return [
    ...[[], [DEPTH]].map((rest) => query('getThreadInfo', description, [ID, ...rest], THREAD_INFO, infoOf)),
    ...[[], [DEPTH], LOCKS, [...LOCKS, DEPTH]].map((rest) =>
      query('getThreadInfo', description, [IDS, ...rest], THREAD_INFOS, infosOf),
    ),
    ...[LOCKS, [...LOCKS, DEPTH]].map((parameters) =>
      query('dumpAllThreads', "Every thread's name and state", parameters, THREAD_INFOS, all),
    ),
    ...['findDeadlockedThreads', 'findMonitorDeadlockedThreads'].map((name) =>
      query(name, 'Always null, as JavaScript has no monitors and no locks with an owner', [], 'long[]', () => null),
    ),
  ];
}

export function threadingBean(): MBean {
  let live = new Set<number>();
  let peak = 0;
  let seen = 0;
  let isTimed = true;
  const waits = new WaitTimes();
  const canTime = threadTimes(process.pid) !== undefined;
  const ifTimeable = <T>(answer: () => T): T => {
    if (canTime) return answer();
    throw new JmxError('UNSUPPORTED', "Only Linux tells a thread's processor time");
  };
  const timeOf = (kind: 'cpu' | 'user', id: MBeanValue) =>
    ifTimeable(() => (isTimed ? threadTimes(checkedId(id))?.[kind] : undefined) ?? UNAVAILABLE);
  const ownTime = (description: string, kind: 'cpu' | 'user') =>
    total(description, () => timeOf(kind, ownThreadId()), 'nanoseconds');
  // The form for many threads is HotSpot's own, and VisualVM's sampler calls it.
  const timeOperations = (name: string, description: string, kind: 'cpu' | 'user') => [
    query(name, description, [ID], 'long', (id) => timeOf(kind, id)),
    query(name, description, [IDS], 'long[]', (ids) => (ids as MBeanValue[]).map((id) => timeOf(kind, id))),
  ];
  return platformBean({
    interfaces: ['java.lang.management.ThreadMXBean'],
    description: "The threads of the process: the main one, workers, and V8's and libuv's own",
    refresh() {
      const ids = threadIds();
      seen += ids.filter((id) => !live.has(id)).length;
      peak = Math.max(peak, ids.length);
      live = new Set(ids);
      waits.follow(ids);
    },
    attributes: {
      ThreadCount: attribute('int', 'How many there are', () => live.size),
      DaemonThreadCount: attribute('int', 'All but the main thread', () => live.size - 1),
      PeakThreadCount: attribute('int', 'The most that any read has seen', () => peak),
      TotalStartedThreadCount: total('How many different ones the reads have seen', () => seen),
      AllThreadIds: attribute('long[]', "The system's ids for them", () => [...live]),
      ThreadCpuTimeSupported: attribute('boolean', 'True on Linux', () => canTime),
      CurrentThreadCpuTimeSupported: attribute('boolean', 'True on Linux', () => canTime),
      ThreadCpuTimeEnabled: {
        ...attribute('boolean', 'While it is false, the times read -1', () => ifTimeable(() => isTimed)),
        write: (enabled) => ifTimeable(() => (isTimed = enabled === true)),
      },
      CurrentThreadCpuTime: ownTime('Processor time of the thread that runs the backend', 'cpu'),
      CurrentThreadUserTime: ownTime('The part of that in user mode', 'user'),
      ThreadContentionMonitoringSupported: attribute('boolean', 'True on Linux', () => waits.isSupported),
      ThreadContentionMonitoringEnabled: {
        ...attribute('boolean', "Whether a thread's info tells how long it has waited", () => waits.isEnabled()),
        write: (enabled) => waits.setEnabled(enabled === true),
      },
      // The true answer, that a thread holds none, is always known.
      ObjectMonitorUsageSupported: constant(true),
      SynchronizerUsageSupported: constant(true),
    },
    operations: [
      ...infoOperations(waits),
      ...timeOperations('getThreadCpuTime', "A thread's processor time, in nanoseconds", 'cpu'),
      ...timeOperations('getThreadUserTime', 'The part of that in user mode', 'user'),
      action('resetPeakThreadCount', 'Sets the peak to the count now', () => (peak = live.size)),
    ],
  });
}

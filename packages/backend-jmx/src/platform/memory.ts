import { NodeProbes } from '@vibe/api';
import { builtin } from '../builtins.js';
import type { MBean } from '../server/bean.js';
import type { CompositeType } from '../server/types.js';
import { action, attribute, platformBean, UNAVAILABLE } from './platform-bean.js';

const { setFlagsFromString } = builtin('node:v8');
const { runInNewContext } = builtin('node:vm');

export type Usage = Readonly<Record<'init' | 'used' | 'committed' | 'max', number>>;

export const USAGE: CompositeType = {
  kind: 'composite',
  name: 'java.lang.management.MemoryUsage',
  items: { committed: 'long', init: 'long', max: 'long', used: 'long' },
};

/** Java refuses a usage unless used ≤ committed ≤ max. */
export function usage(used: number, reserved = used, limit = UNAVAILABLE): Usage {
  const committed = Math.max(used, reserved);
  return { init: UNAVAILABLE, used, committed, max: limit >= 0 ? Math.max(limit, committed) : UNAVAILABLE };
}

function heapUsage(): Usage {
  const { heapUsed, heapTotal, heapLimit } = NodeProbes.memory().read();
  // V8 reserves the young generation on top of the limit, which must not make the limit seem to rise.
  return usage(heapUsed, heapTotal > heapLimit ? heapLimit : heapTotal, heapLimit);
}

/** None of it is set aside at the start, and only the process's own limit bounds it. */
export function externalUsage(): Usage {
  const { external, limit } = NodeProbes.memory().read();
  // With -1 for `init`, Munin's sum with the heap is refused. With -1 for `max`, check_jmx4perl raises an alarm.
  return { ...usage(external, external, limit), init: 0 };
}

let collect: (() => unknown) | undefined;

function collectGarbage(): void {
  const { Bun } = globalThis as { Bun?: { gc(isSynchronous: boolean): unknown } };
  collect ??= Bun ? () => Bun.gc(true) : globalThis.gc;
  if (!collect) {
    // The flag gives `gc` only to contexts made while it is set, so the application's globals stay as they are.
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
    setFlagsFromString('--no-expose-gc');
  }
  collect();
}

export function memoryBean(): MBean {
  let isTracing = process.execArgv.some((option) => /^--trace[-_]gc$/.test(option));
  return platformBean({
    interfaces: ['java.lang.management.MemoryMXBean'],
    description: 'The memory of V8',
    attributes: {
      HeapMemoryUsage: attribute(USAGE, 'The JavaScript heap', heapUsage, 'bytes'),
      NonHeapMemoryUsage: attribute(
        USAGE,
        'Buffers and other memory that objects hold outside the heap',
        externalUsage,
        'bytes',
      ),
      ObjectPendingFinalizationCount: attribute(
        'int',
        'Always 0, as no JavaScript object waits for a finalizer',
        () => 0,
      ),
      Verbose: {
        ...attribute('boolean', 'Whether V8 prints a line for each collection, as with --trace-gc', () => isTracing),
        write(verbose) {
          setFlagsFromString(verbose ? '--trace-gc' : '--no-trace-gc');
          isTracing = verbose === true;
        },
      },
    },
    operations: [action('gc', 'Collects garbage now, which pauses the process', collectGarbage)],
    // Clients may listen, as to a JVM's. With no thresholds, there is nothing to send.
    notifications: [],
  });
}

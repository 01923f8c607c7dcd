import { NodeProbes } from '@vibe/api';
import { runtimeFigures } from '@vibe/api/backend';
import { ObjectName } from '../names/object-name.js';
import type { MBeanServer } from '../server/mbean-server.js';
import { collectorBeans } from './collectors.js';
import { memoryPoolBeans } from './memory-pools.js';
import { memoryBean } from './memory.js';
import { operatingSystemBean } from './operating-system.js';
import { classLoadingBean, compilationBean, runtimeBean } from './runtime.js';
import { threadingBean } from './threading.js';

/** Registers Node's figures under the names of a JVM's. Only counting collections costs anything between reads. */
export function registerPlatformBeans(server: MBeanServer): { start(): void } {
  const singles = {
    ClassLoading: classLoadingBean(),
    Compilation: compilationBean(),
    Memory: memoryBean(),
    OperatingSystem: operatingSystemBean(),
    Runtime: runtimeBean(),
    Threading: threadingBean(),
  };
  for (const [type, bean] of Object.entries(singles)) server.register(ObjectName.of('java.lang', { type }), bean);
  for (const [type, beans] of Object.entries({ MemoryPool: memoryPoolBeans(), GarbageCollector: collectorBeans() })) {
    for (const [name, bean] of beans) server.register(ObjectName.of('java.lang', { type, name }), bean);
  }
  // Collections count from the first read, and the limits are read while there are file descriptors for it.
  const { collectors, cpuLimit, fileLimit } = runtimeFigures;
  return { start: () => void [collectors(), cpuLimit(), fileLimit(), NodeProbes.memory().read()] };
}

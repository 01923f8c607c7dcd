import { ObjectName } from '../names/object-name.js';
import type { MBeanServer } from '../server/mbean-server.js';
import { Collectors } from './collectors.js';
import { memoryBean, memoryPoolBeans } from './memory.js';
import { operatingSystemBean } from './operating-system.js';
import { classLoadingBean, compilationBean, runtimeBean } from './runtime.js';
import { threadingBean } from './threading.js';

/** Registers Node's figures under the names of a JVM's. Only counting collections costs anything between reads. */
export function registerPlatformBeans(server: MBeanServer): Pick<Collectors, 'start' | 'stop'> {
  const collectors = new Collectors();
  const singles = {
    ClassLoading: classLoadingBean(),
    Compilation: compilationBean(),
    Memory: memoryBean(),
    OperatingSystem: operatingSystemBean(),
    Runtime: runtimeBean(),
    Threading: threadingBean(),
  };
  for (const [type, bean] of Object.entries(singles)) server.register(ObjectName.of('java.lang', { type }), bean);
  for (const [type, beans] of Object.entries({ MemoryPool: memoryPoolBeans(), GarbageCollector: collectors.beans() })) {
    for (const [name, bean] of beans) server.register(ObjectName.of('java.lang', { type, name }), bean);
  }
  return collectors;
}

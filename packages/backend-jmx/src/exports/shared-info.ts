import type { MBeanInfo } from '../server/bean.js';

const MAX_KEPT = 256;

const kept = new Map<string, MBeanInfo>();

/**
 * One info for all beans that are alike, as a family's members are. An info for each would make the first query
 * over thousands of them pause the process in garbage collection. `facts` must hold all that `describe` uses.
 */
export function sharedInfo(facts: readonly unknown[], describe: () => MBeanInfo): MBeanInfo {
  const key = JSON.stringify(facts);
  let info = kept.get(key);
  if (!info) {
    if (kept.size >= MAX_KEPT) kept.clear();
    kept.set(key, (info = describe()));
  }
  return info;
}

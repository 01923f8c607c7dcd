import { type Store, WORKERS } from '../history/store.js';
import type { Status } from '../protocol.js';

/** How many members the group has, if this process is the hub of one. */
export function workersOf(store: Store): Status['workers'] {
  const [series] = store.seriesAt(WORKERS);
  const slot = store.timeline.slotOf(Date.now());
  const [live, silent] = ['live', 'silent'].map((key) => series?.current(key, slot)?.value);
  return typeof live === 'number' && typeof silent === 'number' ? { live, silent } : undefined;
}

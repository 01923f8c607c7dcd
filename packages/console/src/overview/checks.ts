import { SEVERITIES } from '../history/event-log.js';
import type { Store, WatchedCheck } from '../history/store.js';
import type { CheckView, Overview } from '../protocol.js';
import type { Scan } from './scan.js';
import { Top } from './top.js';

const MOST_CHECKS = 60;

/** Those that are met, the gravest first, then the unknown, then the rest. */
function urgencyOf({ check: { state, severity } }: WatchedCheck): number {
  if (state !== 'met') return state === 'unknown' ? 1 : 0;
  return severity ? 3 + SEVERITIES.indexOf(severity) : 2;
}

function viewOf({ id, target, check, line, change }: WatchedCheck, { store, window }: Scan): CheckView {
  const { state, severity } = check;
  return {
    id,
    path: target.path,
    tags: store.ownTagsOf(target),
    description: target.description,
    state,
    severity,
    since: state === (change?.isConditionsMet() ? 'met' : 'unmet') ? change?.since : undefined,
    points: line.pointsIn(window),
  };
}

export async function checksOf(scan: Scan): Promise<Overview['checks']> {
  const { store, filter, slice } = scan;
  const top = new Top<WatchedCheck>(MOST_CHECKS, (a, b) => urgencyOf(b) - urgencyOf(a));
  for (const watched of store.checks) {
    if (filter.takes(watched.target)) top.offer(watched);
    if (slice.isOver()) await slice.next();
  }
  return { matches: top.count, first: top.items.map((watched) => viewOf(watched, scan)) };
}

/** The checks that are met and have a severity. */
export function countFiring(store: Store): number {
  let firing = 0;
  for (const { check } of store.checks) if (check.severity && check.state === 'met') firing++;
  return firing;
}

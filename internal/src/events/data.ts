import type { CheckEvent, EventKind, VibeEvent } from '@vibe/api';

/** What a backend stores of an event beside its message. */
export function dataOf({ data }: VibeEvent<unknown>, kind: EventKind): unknown {
  if (kind !== 'check') return data;
  const change = data as CheckEvent;
  return { met: change.isConditionsMet(), repeating: change.repeating, since: change.since, value: change.value };
}

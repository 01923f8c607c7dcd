import { inspect, types } from 'node:util';
import { type CheckEvent, type EventKind, EventSeverity, type Target, type VibeEvent } from '@vibe/api';

const LONGEST_MESSAGE = 4000;
const LONGEST_DETAIL = 16_000;
const SEVERITIES: readonly string[] = Object.keys(EventSeverity);

/** An event as it came. */
export interface Occurrence {
  readonly target: Target;
  readonly kind: EventKind;
  readonly event: VibeEvent<unknown>;
}

/** `clear` is the reminder of a check that is still not met. */
export type AlertState = 'raised' | 'resolved' | 'clear';

/** An event as text, which its data can no longer change. */
export interface Alert {
  readonly target: Target;
  readonly time: number;
  readonly severity: EventSeverity;
  readonly state: AlertState;
  readonly message: string;
  /** When a check took its state, if that was before. */
  readonly since?: number;
  readonly detail?: { readonly title: string; readonly text: string };
}

/** Higher is worse, and -1 is no severity. */
export function rankOf(severity: EventSeverity): number {
  return SEVERITIES.indexOf(severity);
}

/** Without the data, which is what takes time. */
export function toBriefAlert({ target, kind, event }: Occurrence): Alert {
  const { time, severity } = event;
  const alert = { target, time, severity, message: shorten(event.message, LONGEST_MESSAGE) };
  if (kind === 'events') return { ...alert, state: 'raised' };
  const change = event.data as CheckEvent;
  const state = change.isConditionsMet() ? 'raised' : change.repeating ? 'clear' : 'resolved';
  return { ...alert, state, since: change.repeating ? change.since : undefined };
}

export function toAlert(occurrence: Occurrence): Alert {
  const { kind, event } = occurrence;
  const data = kind === 'check' ? (event.data as CheckEvent).value : event.data;
  // The message has said all there is to say of a scalar.
  if (typeof data !== 'object' || data === null) return toBriefAlert(occurrence);
  const title = kind === 'check' ? 'Value' : types.isNativeError(data) ? 'Stack' : 'Data';
  const text = shorten(show(data), LONGEST_DETAIL);
  return { ...toBriefAlert(occurrence), detail: text === event.message ? undefined : { title, text } };
}

export function shorten(text: string, length: number): string {
  if (text.length <= length) return text;
  // Through a buffer, so that a huge original is not kept alive by its slice.
  return `${Buffer.from(text.slice(0, length).replace(/\p{Surrogate}$/u, '')).toString()}…`;
}

function show(data: object): string {
  try {
    return inspect(data, { depth: 5, maxStringLength: LONGEST_MESSAGE });
  } catch {
    return '[unreadable]';
  }
}

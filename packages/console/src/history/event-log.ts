import type { Target, VibeEvent } from '@vibe/api';
import type { Severity } from '../protocol.js';
import { shorten } from './text.js';

export const SEVERITIES: readonly Severity[] = ['DEBUG', 'INFO', 'WARN', 'ERROR', 'CRITICAL'];

const KEPT_OF_EACH_SEVERITY = 100;
const LONGEST_MESSAGE = 1000;

export interface LoggedEvent {
  readonly id: number;
  readonly time: number;
  readonly severity: Severity;
  readonly target: Target;
  readonly message: string;
  readonly isResolution: boolean;
}

/** The latest events. Each severity has a ring of its own, so that chatter never pushes out an error. */
export class EventLog {
  readonly #rings = new Map(SEVERITIES.map((severity) => [severity, { events: [] as LoggedEvent[], added: 0 }]));
  #nextId = 0;

  add(target: Target, { time, severity, message }: VibeEvent<unknown>, isResolution: boolean): void {
    const ring = this.#rings.get(severity);
    if (!ring) return;
    const event = {
      id: this.#nextId++,
      time,
      severity,
      target,
      message: shorten(message, LONGEST_MESSAGE),
      isResolution,
    };
    ring.events[ring.added++ % KEPT_OF_EACH_SEVERITY] = event;
  }

  /** The newest first. */
  atLeast(severity: Severity): LoggedEvent[] {
    return SEVERITIES.slice(SEVERITIES.indexOf(severity))
      .flatMap((kept) => this.#rings.get(kept)?.events ?? [])
      .sort((a, b) => b.id - a.id);
  }
}

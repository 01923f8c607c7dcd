import { invalid } from '../errors/vibe-error.js';

export type EventSeverity = 'DEBUG' | 'INFO' | 'WARN' | 'ERROR' | 'CRITICAL';

/** In ascending order. */
export const EventSeverity = Object.freeze({
  DEBUG: 'DEBUG',
  INFO: 'INFO',
  WARN: 'WARN',
  ERROR: 'ERROR',
  CRITICAL: 'CRITICAL',
});

export const SEVERITIES = `one of ${Object.keys(EventSeverity).join(', ')}`;

export function isSeverity(value: unknown): value is EventSeverity {
  return typeof value === 'string' && Object.hasOwn(EventSeverity, value);
}

export function invalidSeverity(value: unknown): Error {
  return invalid('A severity', SEVERITIES, value);
}

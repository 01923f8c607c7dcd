import type { CheckEvent } from '../checks/check-event.js';
import type { Check } from '../checks/check.js';
import type { VibeEvent } from '../events/events.js';
import { onOneLine } from '../events/message.js';
import { EventSeverity } from '../events/severity.js';

/** A check's change or repeat as an event, with the check's severity, or else `INFO`. */
export function toCheckEvent(check: Check, change: CheckEvent): VibeEvent<CheckEvent> {
  const { repeating, time } = change;
  const [changed, repeated] = change.isConditionsMet() ? ['met', 'still met'] : ['no longer met', 'still not met'];
  const message = `Check is ${repeating ? repeated : changed}${detailOf(change)}`;
  return { time, severity: check.severity ?? EventSeverity.INFO, data: change, message };
}

function detailOf({ value, unknownFor, lastError }: CheckEvent): string {
  if (unknownFor !== undefined) {
    const span =
      unknownFor < 120_000 ? `${Math.round(unknownFor / 100) / 10} s` : `${Math.round(unknownFor / 60_000)} min`;
    return ` (no value for ${span}${lastError === undefined ? '' : `; last error: ${lastError}`})`;
  }
  // An object stays in the data, where a logger can redact it.
  if (typeof value === 'boolean' || typeof value === 'object') return '';
  const shown = typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(4)) : value;
  return ` (value: ${onOneLine(shown)})`;
}

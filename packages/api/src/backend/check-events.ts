import type { Check } from '../checks/check.js';
import type { CheckEvent } from '../checks/types.js';
import type { VibeEvent } from '../events/events.js';
import { onOneLine } from '../events/message.js';
import { EventSeverity } from '../events/severity.js';

/** A check's change or repeat as an event, with the check's severity, or else `INFO`. */
export function toCheckEvent(check: Check, change: CheckEvent): VibeEvent<CheckEvent> {
  const { repeating, value, time } = change;
  const [changed, repeated] = change.isConditionsMet() ? ['met', 'still met'] : ['no longer met', 'still not met'];
  const shown = typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(4)) : value;
  // An object stays in the data, where a logger can redact it.
  const detail = typeof value === 'boolean' || typeof value === 'object' ? '' : ` (value: ${onOneLine(shown)})`;
  const message = `Check is ${repeating ? repeated : changed}${detail}`;
  return { time, severity: check.severity ?? EventSeverity.INFO, data: change, message };
}

import { builtin, inspect } from '../common/builtins.js';
import { hasMethod } from '../common/shape.js';
import { reportError } from '../errors/report.js';

export function messageOf(data: unknown): string {
  if (typeof data === 'string') return data;
  try {
    if (hasMethod(data, 'toHumanReadable')) return String(data.toHumanReadable());
    if (data instanceof Error || builtin('node:util').types.isNativeError(data))
      return String(data.message || data.name);
  } catch (error) {
    reportError(error, "An event's message");
  }
  return onOneLine(data);
}

export function onOneLine(data: unknown): string {
  try {
    // Only the stack of a nested error still has line breaks.
    return inspect(data, { depth: 4 }).replace(/\n\s*/g, ' ');
  } catch (error) {
    reportError(error, "An event's message");
    return '[unreadable]';
  }
}

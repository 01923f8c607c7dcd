import { builtin, inspect } from '../common/builtins.js';
import { hasMethod, isError } from '../common/shape.js';
import { reportError } from '../errors/report.js';

/** What the data says of itself, if anything. Never throws. */
export function ownMessageOf(data: unknown): string | undefined {
  if (typeof data === 'string') return data;
  try {
    if (hasMethod(data, 'toHumanReadable')) return String(data.toHumanReadable());
    if (isError(data)) return String(data.message || data.name);
    if (hasOwnWords(data)) return String(data.toString());
  } catch (error) {
    reportError(error, "An event's message");
  }
  return undefined;
}

/** The `toString` of the language's own classes says too little, as `[object Object]`, and a buffer's too much. */
function hasOwnWords(data: unknown): data is { toString(): unknown } {
  if (typeof data !== 'object' || !hasMethod(data, 'toString')) return false;
  const source = Function.prototype.toString.call(Reflect.get(data, 'toString'));
  return !source.includes('[native code]') && !builtin('node:util').types.isArrayBufferView(data);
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

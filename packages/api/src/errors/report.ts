import { inspect } from '../common/builtins.js';
import { type Handle, handleOf } from '../common/handle.js';
import { processWide } from '../common/process-wide.js';
import { isError, isThenable } from '../common/shape.js';
import { requireFunction, VibeError } from './vibe-error.js';
import { warn } from './warnings.js';

const state = processWide('errors', () => ({
  listeners: new Set<{ readonly listener: (error: Error) => unknown }>(),
  isReporting: false,
}));
const { listeners } = state;

/** Hears of every failure that Vibe contained. While nobody listens, they become rate-limited process warnings. */
export function onError(listener: (error: Error) => void): Handle {
  requireFunction(listener, 'An error listener');
  const entry = { listener };
  listeners.add(entry);
  return handleOf(() => listeners.delete(entry));
}

/** Hands a contained failure to the `onError` listeners, as an error whose message names `source`. Never throws. */
export function reportError(error: unknown, source: string): void {
  const report = toReport(error, source);
  // A listener that itself causes a report must not start a loop.
  if (listeners.size === 0 || state.isReporting) return warn(report, source);

  const warnOfBoth = (failure: unknown): void => {
    warn(report, source);
    warn(toReport(failure, 'An onError listener'), 'onError');
  };
  state.isReporting = true;
  for (const { listener } of [...listeners]) {
    try {
      const result = listener(report);
      if (isThenable(result)) result.then(undefined, warnOfBoth);
    } catch (failure) {
      warnOfBoth(failure);
    }
  }
  state.isReporting = false;
}

/** Runs code that is not ours, and reports what it throws or rejects with. */
export function contain(source: string, action: () => unknown): void {
  try {
    reportRejection(action(), source);
  } catch (error) {
    reportError(error, source);
  }
}

export function reportRejection(result: unknown, source: string): void {
  if (!isThenable(result)) return;
  // Work that an error listener began must not come back to it, not even later.
  const isFromListener = state.isReporting;
  result.then(undefined, (error) =>
    isFromListener ? warn(toReport(error, source), source) : reportError(error, source),
  );
}

function toReport(cause: unknown, source: string): VibeError {
  const code = cause instanceof VibeError ? cause.code : 'VIBE_FAILURE';
  return new VibeError(code, `${source}: ${textOf(cause)}`, { cause });
}

/** What was thrown, in words. Never throws. */
export function textOf(thrown: unknown): string {
  try {
    const text = isError(thrown) ? thrown.message || thrown.name : thrown;
    return typeof text === 'string' ? text : inspect(text);
  } catch {
    return 'failed with an error that cannot be read';
  }
}

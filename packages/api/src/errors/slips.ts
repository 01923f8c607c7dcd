import { reportError } from './report.js';
import { invalid, VibeError } from './vibe-error.js';

const reported = new WeakMap<object, Set<string>>();

/** Whether this is the first slip of its kind with that object. A hot path may repeat one a million times. */
export function isFirstSlip(owner: object, kind: string): boolean {
  const kinds = reported.get(owner) ?? new Set();
  if (kinds.has(kind)) return false;
  reported.set(owner, kinds.add(kind));
  return true;
}

/** Reports an argument that a recording call cannot use, once for each subject and kind of value. */
export function reportBadArgument(owner: object, source: string, subject: string, expected: string, value: unknown) {
  const kind = typeof value === 'number' && !Number.isFinite(value) ? value : typeof value;
  if (isFirstSlip(owner, `${subject} ${kind}`)) reportError(invalid(subject, expected, value), source);
}

/** For a method that was handed over without its object, as in `emitter.on('sold', counter.increase)`. */
export function reportDetached(kind: object, source: string, call: string): void {
  if (!isFirstSlip(kind, call)) return;
  const message = `${call}() was called without its object, and records nothing. Pass () => object.${call}() instead`;
  reportError(new VibeError('VIBE_INVALID_ARGUMENT', message), source);
}

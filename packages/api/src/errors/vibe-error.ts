import { inspect } from '../common/builtins.js';

/** A mistake in set-up, or a failure that Vibe contained. Branch on `code`: messages may be reworded. */
export class VibeError extends Error {
  override readonly name = 'VibeError';
  readonly code: string;

  constructor(code: string, message: string, options?: { readonly cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

/** The error "`subject` must be `expected`, but is `value`". It shows the value, so it is not for secrets. */
export function invalid(subject: string, expected: string, value: unknown): VibeError {
  const shown = inspect(value, { depth: 0, maxStringLength: 100, maxArrayLength: 10 });
  return new VibeError('VIBE_INVALID_ARGUMENT', `${subject} must be ${expected}, but is ${shown}`);
}

export function requireFunction(value: unknown, subject: string): void {
  if (typeof value !== 'function') throw invalid(subject, 'a function', value);
}

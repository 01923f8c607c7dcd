import { builtin, inspect } from '../common/builtins.js';

const BRAND = Symbol.for('vibe.error');

/** A mistake in set-up, or a failure that Vibe contained. Branch on `code`: messages may be reworded. */
export class VibeError extends Error {
  override readonly name = 'VibeError';
  readonly code: string;

  constructor(code: string, message: string, options?: { readonly cause?: unknown }) {
    super(message, options);
    this.code = code;
    Object.defineProperty(this, BRAND, { value: true });
  }

  /** @internal An error from another copy of the API is one too. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    if (this !== VibeError) return super[Symbol.hasInstance](value);
    return builtin('node:util').types.isNativeError(value) && Object.hasOwn(value, BRAND);
  }
}

/** The error "`subject` must be `expected`, but is `value`". It shows the value, so it is not for secrets. */
export function invalid(subject: string, expected: string, value: unknown): VibeError {
  let shown = 'something that cannot be shown';
  try {
    shown = inspect(value, { depth: 0, maxStringLength: 100, maxArrayLength: 10 });
  } catch {
    // The value's own code threw, and a report must not.
  }
  return new VibeError('VIBE_INVALID_ARGUMENT', `${subject} must be ${expected}, but is ${shown}`);
}

export function requireFunction(value: unknown, subject: string): void {
  if (typeof value !== 'function') throw invalid(subject, 'a function', value);
}

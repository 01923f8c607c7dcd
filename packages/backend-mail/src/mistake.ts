import { inspect } from 'node:util';
import { VibeError } from '@vibe/api';

export function mistake(message: string): VibeError {
  return new VibeError('VIBE_INVALID_ARGUMENT', message);
}

/** `expected` completes "… must be". Not for secrets, as it shows the value. */
export function mustBe(subject: string, expected: string, value: unknown): VibeError {
  return mistake(`${subject} must be ${expected}, but is ${inspect(value, { depth: -1, maxStringLength: 200 })}`);
}

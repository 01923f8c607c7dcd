import { VibeError } from '@vibe/api';

export function mistake(message: string): VibeError {
  return new VibeError('VIBE_INVALID_ARGUMENT', message);
}

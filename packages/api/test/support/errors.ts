import { onError } from '@vibe/api';
import { onTestFinished } from 'vitest';

/** What Vibe reports during the current test. */
export function collectErrors() {
  const errors = [];
  const listening = onError((error) => errors.push(error));
  onTestFinished(() => listening.release());
  return errors;
}

export const messages = (errors) => errors.map((error) => error.message);

import { inBackground } from '@vibe/api/backend';

/** An interval that keeps no process alive, and belongs to no request. */
export function every(milliseconds: number, callback: () => void): NodeJS.Timeout {
  const timer = inBackground(() => setInterval(callback, milliseconds));
  // Under jsdom a timer is a number.
  timer.unref?.();
  return timer;
}

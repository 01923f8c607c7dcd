import { afterEach, beforeEach, vi } from 'vitest';

/** A multiple of every interval up to a day. */
export const MIDNIGHT = Date.UTC(2026, 0, 1);

export function useFakeClock() {
  beforeEach(() => vi.useFakeTimers({ now: MIDNIGHT }));
  afterEach(() => vi.useRealTimers());
}

export const advance = (milliseconds) => vi.advanceTimersByTimeAsync(milliseconds);

import type { ServerResponse } from 'node:http';
import { after } from '@vibe/api/backend';
import { isGone } from '#internal/serving';

/** Headers that keep an answer out of caches, and keep a browser from taking it for a script or a page. */
export const DATA_HEADERS = {
  'Cache-Control': 'no-store',
  'X-Content-Type-Options': 'nosniff',
  'Cross-Origin-Resource-Policy': 'same-origin',
} as const;

/** Resolves once the client has taken what was written, or is gone. One that takes nothing in time is cut off. */
export function drained(response: ServerResponse, timeoutMs = 30_000): Promise<void> {
  if (isGone(response)) return Promise.resolve();
  return new Promise((resolve) => {
    const cancel = after(timeoutMs, () => response.destroy());
    const done = (): void => {
      cancel();
      response.off('drain', done).off('close', done);
      resolve();
    };
    response.on('drain', done).on('close', done);
  });
}

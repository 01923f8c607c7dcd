import type { ServerResponse } from 'node:http';

/** Headers that keep an answer out of caches, and keep a browser from taking it for a script or a page. */
export const DATA_HEADERS = {
  'Cache-Control': 'no-store',
  'X-Content-Type-Options': 'nosniff',
  'Cross-Origin-Resource-Policy': 'same-origin',
} as const;

/** Answers with one line of text. The connection closes, so that a body which is still on its way is not read. */
export function refuse(
  response: ServerResponse,
  status: number,
  message: string,
  headers: Readonly<Record<string, string>> = {},
): void {
  const closing = response.req.httpVersionMajor === 1 && { Connection: 'close' };
  response.writeHead(status, { ...DATA_HEADERS, 'Content-Type': 'text/plain; charset=utf-8', ...closing, ...headers });
  response.end(`${message}\n`);
}

/** Resolves once the client has taken what was written, or is gone. One that takes nothing in time is cut off. */
export function drained(response: ServerResponse, timeoutMs = 30_000): Promise<void> {
  if (response.destroyed) return Promise.resolve();
  return new Promise((resolve) => {
    const timer = setTimeout(() => response.destroy(), timeoutMs).unref();
    const done = (): void => {
      clearTimeout(timer);
      response.off('drain', done).off('close', done);
      resolve();
    };
    response.on('drain', done).on('close', done);
  });
}

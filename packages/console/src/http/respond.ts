import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { promisify } from 'node:util';

const SMALLEST_COMPRESSED = 1024;

const compress = (text: string): Promise<Buffer> => promisify(process.getBuiltinModule('node:zlib').gzip)(text);

export interface Answer {
  readonly status?: number;
  readonly type: string;
  readonly body: string;
  readonly headers?: OutgoingHttpHeaders;
}

export function json(value: unknown): Answer {
  return { type: 'application/json', body: JSON.stringify(value) };
}

export function refusal(status: number, message: string, headers?: OutgoingHttpHeaders): Answer {
  return { status, type: 'text/plain', body: `${message}\n`, headers };
}

/** Compresses in the thread pool, off the event loop. */
export async function respond(request: IncomingMessage, response: ServerResponse, answer: Answer): Promise<void> {
  const takesGzip = /\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/i.test(String(request.headers['accept-encoding']));
  const isCompressed = takesGzip && answer.body.length >= SMALLEST_COMPRESSED;
  const body = isCompressed ? await compress(answer.body) : Buffer.from(answer.body);
  response.writeHead(answer.status ?? 200, {
    'content-type': `${answer.type}; charset=utf-8`,
    'content-length': body.length,
    'cache-control': 'no-store',
    'x-content-type-options': 'nosniff',
    vary: 'accept-encoding',
    ...(isCompressed && { 'content-encoding': 'gzip' }),
    ...answer.headers,
  });
  response.end(body);
}

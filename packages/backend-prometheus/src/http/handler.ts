import type { IncomingMessage, ServerResponse } from 'node:http';
import { reportError } from '@vibe/api';
import type { Registry } from '../exports/registry.js';
import { CONTENT_TYPES } from '../exposition/syntax.js';
import { Turns } from '../waiting.js';
import { acceptsGzip, chooseFormat } from './negotiation.js';

export type Handler = (request: IncomingMessage, response: ServerResponse) => void;

// Taken now, as a test's fake timers would make the pause last for ever.
const realSetTimeout = setTimeout;

export function createHandler(registry: Registry): Handler {
  // In the pause a process with no other work ends, however eager its scrapers are.
  const turns = new Turns<Buffer[]>(() => new Promise((resolve) => realSetTimeout(resolve, 10).unref()));

  async function answer({ method, headers }: IncomingMessage, response: ServerResponse): Promise<void> {
    if (method !== 'GET' && method !== 'HEAD') {
      return refuse(response.setHeader('Allow', 'GET, HEAD'), 405, 'Metrics are read with GET.');
    }
    const format = chooseFormat(headers.accept);
    const isGzip = acceptsGzip(headers['accept-encoding']);
    const chunks = await turns.take(`${format} ${isGzip}`, async () => {
      const plain = await registry.scrape(format, { keepAlive: false });
      return isGzip ? gzip(plain) : plain;
    });
    response.writeHead(200, {
      'Content-Type': CONTENT_TYPES[format],
      'Content-Length': chunks.reduce((length, chunk) => length + chunk.length, 0),
      ...(isGzip && { 'Content-Encoding': 'gzip' }),
      'Cache-Control': 'no-store',
      'X-Content-Type-Options': 'nosniff',
      Vary: 'Accept, Accept-Encoding',
    });
    // The chunks exist already, so waiting for the socket to drain would save no memory.
    if (method === 'GET') for (const chunk of chunks) response.write(chunk);
    response.end();
  }

  return (request, response) => {
    answer(request, response).catch((error) => {
      reportError(error, 'Prometheus, answering a scrape');
      if (!response.headersSent) refuse(response, 500, 'The scrape failed.');
    });
  };
}

export function refuse(response: ServerResponse, status: number, message: string): void {
  response.writeHead(status, { 'Content-Type': 'text/plain; charset=utf-8' }).end(`${message}\n`);
}

/** Off the main thread, and at the quickest level, which already shrinks such repetitive text many times over. */
async function gzip(chunks: readonly Buffer[]): Promise<Buffer[]> {
  const compressed: Buffer[] = [];
  const compressor = process.getBuiltinModule('node:zlib').createGzip({ level: 1 });
  await process
    .getBuiltinModule('node:stream/promises')
    .pipeline(chunks, compressor, async (output: AsyncIterable<Buffer>) => {
      for await (const chunk of output) compressed.push(chunk);
    });
  return compressed;
}

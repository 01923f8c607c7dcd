import type { IncomingMessage, ServerResponse } from 'node:http';
import { reportError } from '@vibe/api';
import type { Registry } from '../exports/registry.js';
import { CONTENT_TYPES } from '../exposition/syntax.js';
import { Turns } from '../waiting.js';
import { acceptsGzip, chooseFormat } from './negotiation.js';

export type Handler = (request: IncomingMessage, response: ServerResponse) => void;

const SHORTEST_PAUSE_MS = 10;

/** About 256 KB. */
const CHUNKS_A_TURN = 16;

// Taken now, as a test's fake timers would make a client wait for ever.
const real = { setTimeout, setImmediate };

export function createHandler(registry: Registry): Handler {
  // However eager the scrapers, they get half the time at most, and in the pause a process with no other work ends.
  const turns = new Turns<Buffer[]>(
    (took) => new Promise((resolve) => real.setTimeout(resolve, SHORTEST_PAUSE_MS + took).unref()),
  );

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
    if (method === 'GET') await send(response, chunks);
    response.end();
  }

  return (request, response) => {
    answer(request, response).catch((error) => {
      reportError(error, 'Prometheus, answering a scrape');
      if (!response.headersSent) refuse(response, 500, 'The scrape failed.');
    });
  };
}

/** A part in each turn of the event loop, as handing the kernel a large scrape at once takes tens of milliseconds. */
async function send(response: ServerResponse, chunks: readonly Buffer[]): Promise<void> {
  for (let start = 0; start < chunks.length && !response.destroyed; start += CHUNKS_A_TURN) {
    if (start > 0) await new Promise((resolve) => real.setImmediate(resolve));
    for (const chunk of chunks.slice(start, start + CHUNKS_A_TURN)) response.write(chunk);
  }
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

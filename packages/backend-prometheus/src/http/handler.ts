import type { IncomingMessage, ServerResponse } from 'node:http';
import { reportError } from '@vibe/api';
import { inBackground } from '@vibe/api/backend';
import { isGone, refuse, refuseMalformed, refuseUnfit } from '#internal/serving';
import type { Registry } from '../exports/registry.js';
import { CONTENT_TYPES } from '../exposition/syntax.js';
import { Turns } from '../turns.js';
import { acceptsGzip, chooseFormat, deadlineOf } from './negotiation.js';
import type { Handler } from './types.js';

const SHORTEST_PAUSE_MS = 10;
const BYTES_A_TURN = 512 * 1024;

// Taken now, as a test's fake timers would make a client wait for ever.
const real = { ...process.getBuiltinModule('node:timers') };

/** `whyIdle` gives a reason whenever the backend has no metrics to serve. */
export function createHandler(registry: Registry, offersProtobuf: boolean, whyIdle: () => string | undefined): Handler {
  // However eager the scrapers, they get half the time at most, and in the pause a process with no other work ends.
  const turns = new Turns<Buffer[]>(
    (took) => new Promise((resolve) => real.setTimeout(resolve, SHORTEST_PAUSE_MS + took).unref()),
  );

  async function answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    if (refuseMalformed(request, response) || refuseUnfit(request, response, ['GET', 'HEAD'])) return;
    const { method, headers } = request;
    const format = chooseFormat(headers.accept, offersProtobuf);
    const isGzip = acceptsGzip(headers['accept-encoding']);
    const scrape = async (hurried: Promise<void>): Promise<Buffer[]> => {
      const plain = await registry.scrape(format, { keepAlive: false, hurried });
      return isGzip ? gzip(plain) : plain;
    };
    // Late probes must leave the time to write the rest, to compress it and to send it.
    const patience = 0.8 * deadlineOf(headers) - 2 * registry.writingTook;
    const chunks = await turns.take(`${format} ${isGzip}`, scrape, patience);
    const reason = whyIdle();
    if (reason) return refuse(response, 503, `${reason}.`);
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

  return (anyRequest, anyResponse) => {
    // HTTP/2's compatibility API has all that is used here.
    const [request, response] = [anyRequest as IncomingMessage, anyResponse as ServerResponse];
    inBackground(() => answer(request, response)).catch((error) => {
      reportError(error, 'Prometheus, answering a scrape');
      if (!response.headersSent) refuse(response, 500, 'The scrape failed.');
    });
  };
}

/** A part in each turn of the event loop, as handing the kernel a large scrape at once takes tens of milliseconds. */
async function send(response: ServerResponse, chunks: readonly Buffer[]): Promise<void> {
  let bytes = 0;
  for (const chunk of chunks) {
    if (bytes >= BYTES_A_TURN) bytes = await new Promise<number>((resolve) => real.setImmediate(resolve, 0));
    if (isGone(response)) return;
    response.write(chunk);
    bytes += chunk.length;
  }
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

import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import type { ConnectionOptions } from 'node:tls';
import { URL } from 'node:url';
import { promisify } from 'node:util';
import { gzip, type ZlibOptions } from 'node:zlib';
import { after, inBackground } from '@vibe/api/backend';
import { type Proxy, proxyOfNode } from './proxy.js';
import { openRoute, type Route } from './route.js';

const LONGEST_ANSWER_BYTES = 4 * 1024 * 1024;

const compress = promisify(gzip);

export interface HttpClientOptions {
  /** The server, with any prefix of its paths, and without a trailing slash. */
  readonly url: string;
  readonly tls?: ConnectionOptions | undefined;
  /** Defaults to the one that Node itself would take at the first request. */
  readonly proxy?: Proxy | undefined;
  /** How long one request may take, to the last byte of its answer. Defaults to 10 000. */
  readonly timeoutMs?: number;
  /** Defaults to zlib's own. */
  readonly compression?: ZlibOptions;
}

export interface Post {
  /** With any query. */
  readonly path: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly body: Uint8Array;
  readonly gzip: boolean;
  readonly signal: AbortSignal;
}

export interface Answer {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  /** The first 4 MiB. */
  readonly body: Buffer;
  /** The wait that `Retry-After` asks for, or 0. */
  readonly retryAfterMs: number;
}

/** Posts bytes to one server, in the background. It follows no redirect, and keeps no process alive. */
export class HttpClient {
  readonly #server: URL;
  readonly #options: HttpClientOptions;
  readonly #timeoutMs: number;
  #proxy: Proxy | undefined;
  #route: Route | undefined;
  #compressing: Promise<unknown> = Promise.resolve();

  constructor(options: HttpClientOptions) {
    this.#server = new URL(options.url);
    this.#options = options;
    this.#timeoutMs = options.timeoutMs ?? 10_000;
  }

  /** Rejects only if there was no answer, with a message that says why. */
  post(post: Post): Promise<Answer> {
    return inBackground(async () => {
      const body = post.gzip ? await this.#compress(post.body) : post.body;
      return this.#exchange({ ...post, body }).catch((cause: Error) => {
        const route = this.#proxy ? `, through the proxy ${this.#proxy.url.origin}` : '';
        throw new Error(describe(cause) + route, { cause });
      });
    });
  }

  close(): void {
    this.#route?.close();
  }

  /** One body at a time, as the application's file and DNS calls share Node's four threads with it. */
  #compress(body: Uint8Array): Promise<Buffer> {
    const compressed = this.#compressing.then(() => compress(body, this.#options.compression));
    this.#compressing = compressed.then(ignore, ignore);
    return compressed;
  }

  async #exchange(post: Post): Promise<Answer> {
    const { path, body, signal } = post;
    if (signal.aborted) throw new Error('the request was abandoned');
    if (!this.#route) {
      this.#proxy = this.#options.proxy ?? proxyOfNode(this.#server);
      this.#route = openRoute(this.#server, this.#options.tls, this.#proxy, this.#timeoutMs);
    }
    const request = this.#route.post(this.#server.pathname.replace(/\/$/, '') + path, {
      'user-agent': 'vibe',
      'content-length': body.length,
      ...(post.gzip && { 'content-encoding': 'gzip' }),
      ...post.headers,
    });

    let fail!: (error: Error) => void;
    let hasAnswered = false;
    const answered = new Promise<Answer>((resolve, reject) => {
      fail = reject;
      request.on('error', reject).on('response', (response) => {
        hasAnswered = true;
        read(response).then(resolve, reject);
      });
    });
    const abort = (): void => fail(new Error('the request was abandoned'));
    const cancelDeadline = after(this.#timeoutMs, () => fail(new Error(`it took over ${this.#timeoutMs} ms`)));
    signal.addEventListener('abort', abort);
    try {
      request.end(body);
      const answer = await answered;
      // A server that refuses early may never read the rest.
      if (!request.writableFinished) request.destroy();
      return answer;
    } catch (error) {
      request.destroy();
      // A server may close an idle connection just as it is taken up again, and that is no outage.
      const wasStale = request.reusedSocket && !hasAnswered;
      if (!wasStale || !['ECONNRESET', 'EPIPE'].includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
    } finally {
      cancelDeadline();
      signal.removeEventListener('abort', abort);
    }
    return this.#exchange(post);
  }
}

function ignore(): void {}

async function read(response: IncomingMessage): Promise<Answer> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of response as AsyncIterable<Buffer>) {
    chunks.push(chunk);
    if ((length += chunk.length) >= LONGEST_ANSWER_BYTES) break;
  }
  const { statusCode: status = 0, headers } = response;
  const body = Buffer.concat(chunks, Math.min(length, LONGEST_ANSWER_BYTES));
  return { status, headers, body, retryAfterMs: retryAfter(headers['retry-after'] ?? '') };
}

/** The header holds seconds or a date. */
function retryAfter(header: string): number {
  const milliseconds = /^\d+(\.\d+)?$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return milliseconds > 0 && Number.isFinite(milliseconds) ? milliseconds : 0;
}

/** A host with several addresses fails with an `AggregateError`, which has no message. */
function describe(error: NodeJS.ErrnoException): string {
  if (error.code === 'EPROTO' || error.code === 'ERR_SSL_WRONG_VERSION_NUMBER') {
    return 'the TLS handshake failed; the server may be speaking plain HTTP';
  }
  return error.name === 'AggregateError'
    ? ((error as AggregateError).errors as Error[]).map(describe).join(', ')
    : error.message;
}

import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Listening } from '@vibe/api';
import { JmxError } from '../errors.js';
import type { HttpGate } from '../http/gate.js';
import { refuse } from '../http/respond.js';
import { mayBeLink } from '../http/same-origin.js';
import type { HttpHandler } from '../http/types.js';
import type { JmxCaller } from '../server/access.js';
import type { MBeanConnection } from '../server/connection.js';
import { describeFailure, JolokiaAgent, type Exchange } from './agent.js';
import { readJson } from './body.js';
import { HttpRefusal } from './failure.js';
import { JsonWriter } from './json-writer.js';
import { isJsonArray, isJsonObject, type Json } from './json.js';
import { DEFAULT_OPTIONS } from './options.js';
import { requestOfUrl, splitUrl } from './url.js';

const MAX_BULK_REQUESTS = 10_000;
const NAME = 'Jolokia';

/** Jolokia over HTTP: mounted in an application's server, on a port of its own, or both. */
export class JolokiaConnector {
  readonly handler: HttpHandler;
  readonly #gate: HttpGate;
  readonly #wantedPort: number | undefined;
  readonly #agent: JolokiaAgent;
  #listening: Promise<Listening> | undefined;
  #port: number | undefined;
  #closed = false;

  constructor(server: MBeanConnection, gate: HttpGate, port: number | undefined) {
    this.#agent = new JolokiaAgent(server);
    this.#wantedPort = port;
    this.#gate = gate;
    this.handler = gate.guard((request, response, caller) => this.#serve(request, response, caller), {
      name: NAME,
    }).handler;
  }

  get port(): number | undefined {
    return this.#port;
  }

  /** Serves `/jolokia` on a port of its own, if one was asked for. */
  async start(): Promise<void> {
    if (this.#wantedPort === undefined) return;
    const route = (request: IncomingMessage, response: ServerResponse): void => {
      if (/^\/jolokia(?:[/?]|$)/.test(request.url ?? '')) this.handler(request, response);
      else refuse(response, 404, 'Jolokia is at /jolokia');
    };
    this.#listening = this.#gate.guard(route, { name: NAME }).listen(this.#wantedPort);
    this.#port = (await this.#listening).port;
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#agent.close();
    // A failure to listen has come out of start() already.
    const listening = await this.#listening?.catch(() => undefined);
    await listening?.close();
  }

  async #serve(request: IncomingMessage, response: ServerResponse, caller: JmxCaller): Promise<void> {
    if (request.method !== 'GET' && request.method !== 'POST') {
      return refuse(response, 405, 'Jolokia takes GET and POST', { Allow: 'GET, POST' });
    }
    const { query } = splitUrl(request.url);
    let body: Json;
    try {
      body = request.method === 'GET' ? requestOfUrl(request.url) : await readJson(request);
      if (this.#closed) throw new HttpRefusal(503, 'The JMX backend is closed');
      if (isJsonArray(body) && body.length > MAX_BULK_REQUESTS) {
        throw new HttpRefusal(413, `A bulk request holds at most ${MAX_BULK_REQUESTS} requests`);
      }
    } catch (error) {
      if (error instanceof HttpRefusal) return refuse(response, error.status, error.message);
      if (!(error instanceof JmxError)) throw error;
      const writer = new JsonWriter(response, mimeTypeOf(null, query));
      response.statusCode = 400;
      await writer.write(describeFailure(error, DEFAULT_OPTIONS, caller));
      return writer.end();
    }

    const exchange: Exchange = { caller, query, mayBeLink: mayBeLink(request) };
    if (isJsonArray(body)) return this.#answerBulk(body, exchange, new JsonWriter(response, mimeTypeOf(null, query)));
    const answer = await this.#agent.answer(body, { ...exchange, response });
    if (!answer) return;
    const writer = new JsonWriter(response, mimeTypeOf(body, query));
    await writer.write(answer);
    writer.end();
  }

  /** In order, so that a read sees the write before it. */
  async #answerBulk(requests: readonly Json[], exchange: Exchange, writer: JsonWriter): Promise<void> {
    writer.punctuate('[');
    for (const [at, request] of requests.entries()) {
      if (writer.isClientGone || this.#closed) break;
      if (at > 0) writer.punctuate(',');
      await writer.write((await this.#agent.answer(request, exchange)) ?? null);
    }
    writer.punctuate(']');
    writer.end();
  }
}

/** One of two, whatever is asked for, so that an answer can never be made a page. */
function mimeTypeOf(body: Json, query: URLSearchParams): string {
  const configured = isJsonObject(body) && isJsonObject(body.config) ? body.config.mimeType : undefined;
  return (configured ?? query.get('mimeType')) === 'text/plain' ? 'text/plain' : 'application/json';
}

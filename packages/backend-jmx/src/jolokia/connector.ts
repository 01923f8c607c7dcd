import type { IncomingMessage, ServerResponse } from 'node:http';
import { refuse, refuseUnfit, targetOf } from '#internal/serving';
import { JmxError } from '../errors.js';
import { CLOSED, type HttpGate } from '../http/gate.js';
import { mayBeLink } from '../http/same-origin.js';
import type { GuardedPort, MountableHandler } from '../http/types.js';
import type { JmxCaller } from '../server/access.js';
import type { MBeanConnection } from '../server/connection.js';
import type { JmxSettings } from '../settings.js';
import { describeFailure, JolokiaAgent, type Exchange } from './agent.js';
import { readJson } from './body.js';
import { HttpRefusal } from './failure.js';
import { JsonWriter } from './json-writer.js';
import { isJsonArray, isJsonObject, type Json } from './json.js';
import { DEFAULT_OPTIONS } from './options.js';
import { requestOfUrl, splitUrl } from './url.js';

const MAX_BULK_REQUESTS = 10_000;
const NAME = 'Jolokia';
const CLOSED_ENTRY = { status: 503, error_type: 'java.lang.IllegalStateException', error: CLOSED };
const METHODS = ['GET', 'HEAD', 'POST'];

type PortSettings = Pick<JmxSettings, 'httpPort' | 'retryHttpPort'>;

/** Jolokia over HTTP: mounted in an application's server, on a port of its own, or both. */
export class JolokiaConnector {
  readonly handler: MountableHandler;
  readonly #gate: HttpGate;
  readonly #settings: PortSettings;
  readonly #agent: JolokiaAgent;
  #port: GuardedPort | undefined;
  #closed = false;

  constructor(server: MBeanConnection, gate: HttpGate, { httpPort, retryHttpPort }: PortSettings) {
    this.#agent = new JolokiaAgent(server);
    this.#settings = { httpPort, retryHttpPort };
    this.#gate = gate;
    this.handler = gate.guard((request, response, caller) => this.#serve(request, response, caller), {
      name: NAME,
    }).handler;
  }

  get port(): number | undefined {
    return this.#port?.port;
  }

  /** Serves `/jolokia` on a port of its own, if one was asked for. */
  async start(): Promise<void> {
    const { httpPort, retryHttpPort: retry } = this.#settings;
    if (httpPort === undefined) return;
    const route = (request: IncomingMessage, response: ServerResponse): void => {
      if (/^\/jolokia(?:[/?]|$)/.test(request.url ?? '')) this.handler(request, response);
      else refuse(response, 404, 'Jolokia is at /jolokia');
    };
    await (this.#port ??= this.#gate.guard(route, { name: NAME }).openPort(httpPort, { retry })).opened;
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#agent.close();
    await this.#port?.close();
  }

  async #serve(request: IncomingMessage, response: ServerResponse, caller: JmxCaller): Promise<void> {
    if (refuseUnfit(request, response, METHODS)) return;
    const { url } = targetOf(request);
    const { query } = splitUrl(url);
    let body: Json;
    try {
      body = request.method === 'POST' ? await readJson(request) : requestOfUrl(url);
      if (this.#closed) throw new HttpRefusal(503, CLOSED);
      if (isJsonArray(body) && body.length > MAX_BULK_REQUESTS) {
        throw new HttpRefusal(413, `A bulk request holds at most ${MAX_BULK_REQUESTS} requests`);
      }
    } catch (error) {
      if (error instanceof HttpRefusal) return refuse(response, error.status, error.message, error.headers);
      if (!(error instanceof JmxError)) throw error;
      const writer = new JsonWriter(response, mimeTypeOf(null, query));
      response.statusCode = 400;
      await writer.write(describeFailure(error, DEFAULT_OPTIONS, caller));
      return writer.end();
    }

    // A HEAD must change nothing, and what a request comes to shows only in the body.
    if (request.method === 'HEAD') return new JsonWriter(response, mimeTypeOf(body, query)).end();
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
      if (writer.isClientGone) break;
      if (at > 0) writer.punctuate(',');
      await writer.write(this.#closed ? CLOSED_ENTRY : ((await this.#agent.answer(request, exchange)) ?? null));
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

import type { IncomingMessage, ServerResponse } from 'node:http';
import { refuse, refuseUnfit, targetOf } from '#internal/serving';
import { JmxError } from '../errors.js';
import { CLOSED } from '../http/gate.js';
import { mayBeLink } from '../http/same-origin.js';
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
const CLOSED_ENTRY = { status: 503, error_type: 'java.lang.IllegalStateException', error: CLOSED };
const METHODS = ['GET', 'HEAD', 'POST'];

/** Reads Jolokia's requests from HTTP, and writes their answers. */
export class JolokiaService {
  readonly #agent: JolokiaAgent;
  #closed = false;

  constructor(server: MBeanConnection) {
    this.#agent = new JolokiaAgent(server);
  }

  close(): void {
    this.#closed = true;
    this.#agent.close();
  }

  async serve(request: IncomingMessage, response: ServerResponse, caller: JmxCaller): Promise<void> {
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

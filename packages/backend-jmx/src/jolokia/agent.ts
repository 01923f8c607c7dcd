import type { ServerResponse } from 'node:http';
import { type Handle, reportError } from '@vibe/api';
import { builtin } from '../builtins.js';
import { excerpt, JmxError, messageOf } from '../errors.js';
import { isError } from '../kinds.js';
import type { JmxCaller } from '../server/access.js';
import type { MBeanConnection } from '../server/connection.js';
import { DELEGATE_NAME } from '../server/delegate.js';
import { exec } from './commands/exec.js';
import { list } from './commands/list.js';
import { read, splitAttributes } from './commands/read.js';
import { write } from './commands/write.js';
import { badRequest, errorTypeOf, statusOf } from './failure.js';
import { Histories } from './history/histories.js';
import { isJsonObject, type Json, type JsonObject } from './json.js';
import { NotificationHub } from './notifications/hub.js';
import { DEFAULT_OPTIONS, optionsOf, type Options } from './options.js';
import { JolokiaRequest } from './request.js';
import { truncate } from './to-json.js';

/** Clients choose features by these, so they name the Jolokia release whose protocol is spoken here. */
const VERSION = { agent: '2.1.0', protocol: '8.0' };

/** What the requests in one HTTP request have in common. */
export interface Exchange {
  readonly caller: JmxCaller;
  readonly query: URLSearchParams;
  /** A browser may have been led to send it, so it may only read. */
  readonly mayBeLink: boolean;
  /** Given for a lone request, which may take it over for a stream. */
  readonly response?: ServerResponse;
}

const nowInSeconds = (): number => Math.floor(Date.now() / 1000);

/** Answers Jolokia requests, one at a time. */
export class JolokiaAgent {
  readonly #server: MBeanConnection;
  readonly #id = builtin('node:crypto').randomUUID();
  readonly #hub = new NotificationHub();
  readonly #histories = new Histories();
  #watching: Handle | undefined;
  #changedAt = 0;

  constructor(server: MBeanConnection) {
    this.#server = server;
  }

  /** Never rejects. There is no answer if the request has opened a stream. */
  async answer(fields: Json, exchange: Exchange): Promise<JsonObject | undefined> {
    let options = DEFAULT_OPTIONS;
    // From before the work, so that a client which sends it back as ifModifiedSince misses no change.
    const timestamp = nowInSeconds();
    try {
      options = optionsOf(exchange.query, isJsonObject(fields) ? fields.config : undefined);
      const asSent = new JolokiaRequest(fields, options);
      const caller = this.#histories.callerFor(asSent, exchange.caller);
      const request = splitAttributes(asSent, caller.connection);
      const outcome = await this.#run(request, { ...exchange, caller });
      if (!outcome) return undefined;
      const history = this.#histories.record(request, caller, outcome.value ?? null, timestamp);
      return { request: echo(fields, options), ...outcome, history, timestamp };
    } catch (error) {
      return { request: echo(fields, options), ...describeFailure(error, options, exchange.caller), timestamp };
    }
  }

  close(): void {
    this.#hub.close();
    this.#histories.close();
    this.#watching?.release();
    this.#watching = undefined;
  }

  async #run(request: JolokiaRequest, { caller, mayBeLink, response }: Exchange): Promise<JsonObject | undefined> {
    const { connection } = caller;
    const { type, options, fields } = request;
    const success = (value: Json): JsonObject => ({ value, status: 200 });
    if (fields.target != null) throw new JmxError('UNSUPPORTED', 'This agent is no proxy, so it takes no "target"');

    if (type === 'notification' && response && request.text('command').toLowerCase() === 'open') {
      this.#hub.open(request, caller, response);
      return undefined;
    }
    if (mayBeLink && (type === 'write' || type === 'exec' || type === 'notification')) {
      throw new JmxError('ACCESS_DENIED', `A link could make a browser send this ${type} request. Send it by POST.`);
    }
    switch (type) {
      case 'read':
        return success(truncate(await read(request, connection), options));
      case 'write':
        return success(truncate(await write(request, caller), options));
      case 'exec':
        // Not cut down, as what a pull takes cannot be asked for again.
        if (this.#hub.isPull(request)) return success(this.#hub.pull(request, caller));
        return success(truncate(await exec(request, caller), options));
      case 'search': {
        const names = await connection.queryNames(request.mbean());
        return success(names.slice(0, options.maxCollectionSize).map((name) => request.show(name)));
      }
      case 'list':
        if (this.#lastChange() < (options.ifModifiedSince ?? 0)) return { status: 304 };
        return success(await list(request, connection));
      case 'version':
        return success(this.#version(caller));
      case 'notification':
        return success(this.#hub.run(request, caller));
      default:
        throw badRequest(`${excerpt(type)} is no type. Use read, write, exec, search, list, version or notification.`);
    }
  }

  #version({ user }: JmxCaller): Json {
    const info = { product: 'vibe', vendor: 'Vibe', runtime: `Node.js ${process.versions.node}` };
    const details = { agent_id: this.#id, agent_version: VERSION.agent, secured: user !== undefined };
    return { ...VERSION, id: this.#id, details, config: { agentId: this.#id }, info };
  }

  /** When a bean last came or went, in epoch seconds. Nothing is watched until a client lists. */
  #lastChange(): number {
    if (!this.#watching) {
      this.#changedAt = nowInSeconds();
      this.#watching = this.#server.addListener(DELEGATE_NAME, () => (this.#changedAt = nowInSeconds()));
    }
    return this.#changedAt;
  }
}

function echo(fields: Json, { includeRequest }: Options): Json | undefined {
  if (!includeRequest || !isJsonObject(fields)) return undefined;
  return typeof fields.type === 'string' ? { ...fields, type: fields.type.toLowerCase() } : fields;
}

export function describeFailure(thrown: unknown, options: Options, { role }: JmxCaller): JsonObject {
  if (!(thrown instanceof JmxError)) reportError(thrown, 'Jolokia');
  const error = thrown instanceof JmxError ? thrown : new JmxError('OPERATION_FAILED', messageOf(thrown));
  const type = errorTypeOf(error);
  const cause = isError(error.cause) ? error.cause : undefined;
  return {
    status: statusOf(error),
    error_type: type,
    error: `${type} : ${error.message}`,
    // A stack shows the application's files, which a caller who may only read has no use for.
    stacktrace: options.includeStackTrace && role === 'readwrite' ? messageOf((cause ?? error).stack) : undefined,
    error_value: options.serializeException
      ? { message: error.message, cause: cause ? { name: messageOf(cause.name), message: messageOf(cause) } : null }
      : undefined,
  };
}

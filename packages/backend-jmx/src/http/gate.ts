import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import { listen, reportError, VibeError } from '@vibe/api';
import { openPort } from '@vibe/api/backend';
import { refuse, refuseMalformed, serveHttp } from '#internal/serving';
import { builtin } from '../builtins.js';
import { isLoopback, OPEN_UP, type AccessControl, type JmxCaller } from '../server/access.js';
import type { JmxSettings } from '../settings.js';
import { credentialsOf, sourceOf } from './login.js';
import { SameOriginPolicy } from './same-origin.js';
import type { GuardedEndpoint, GuardedHandler, GuardOptions, HttpHandler, MountableHandler } from './types.js';

const MAX_CONNECTIONS = 256;
const TIMEOUTS = { headersTimeout: 10_000, requestTimeout: 30_000, connectionsCheckingInterval: 2000 };
const CHALLENGE = { 'WWW-Authenticate': 'Basic realm="Vibe", charset="UTF-8"' };
const RETRY_LATER = { 'Retry-After': '20' };
export const CLOSED = 'The JMX backend is closed, as its Vibe was destroyed.';

type GateSettings = Pick<JmxSettings, 'host' | 'tls'>;

/** What every HTTP request passes: the guards against other sites, then the login. */
export class HttpGate {
  readonly #access: AccessControl;
  readonly #settings: GateSettings;
  readonly #hasUsers: boolean;
  readonly #policy: SameOriginPolicy;
  /** So that a guarded handler can pass a request on to another, which cannot tell what port it came to. */
  readonly #admitted = new WeakMap<IncomingMessage, JmxCaller>();
  #isClosed = false;

  constructor(access: AccessControl, { host, tls, users, publicOrigins }: JmxSettings) {
    this.#hasUsers = users.length > 0;
    this.#access = access;
    this.#settings = { host, tls };
    this.#policy = new SameOriginPolicy(publicOrigins ?? []);
  }

  guard(handler: GuardedHandler, options: GuardOptions = {}): GuardedEndpoint {
    const { name = 'A guarded handler', host = this.#settings.host } = options;
    if (typeof handler !== 'function') {
      throw new VibeError('VIBE_INVALID_ARGUMENT', 'guard() takes a function of (request, response, caller).');
    }
    if (!isLoopback(host) && !this.#access.isConfigured) {
      const risk = `${name} on ${host} would let anyone who reaches this machine operate the process.`;
      throw new VibeError('VIBE_INVALID_ARGUMENT', `${risk} ${OPEN_UP}`);
    }
    const guarded =
      (ownLoopbackPort: boolean): HttpHandler =>
      (request, response) => {
        if (typeof response?.writeHead !== 'function') {
          const mend = 'In Fastify, pass request.raw and reply.raw.';
          return reportError(
            new VibeError('VIBE_INVALID_ARGUMENT', `The handler takes node:http's request and response. ${mend}`),
            name,
          );
        }
        this.#serve(handler, request, response, ownLoopbackPort).catch((error: unknown) => {
          reportError(error, name);
          if (response.headersSent) response.destroy();
          else refuse(response, 500, `${name} failed. The process has reported why.`);
        });
      };
    const createOwnServer = (): Server => serveHttp(this.#createServer(), guarded(isLoopback(host)));
    const shownHost = /^[0.:]+$/.test(host) ? 'localhost' : host.includes(':') ? `[${host}]` : host;
    const urlOf = (port: number): string => `${this.#settings.tls ? 'https' : 'http'}://${shownHost}:${port}`;
    return {
      // The compatibility API of `node:http2` has all that is used of the two.
      handler: guarded(false) as MountableHandler,
      hasUsers: this.#hasUsers,
      async listen(port) {
        const listening = await listen(createOwnServer(), { name, port, host });
        return { ...listening, url: urlOf(listening.port) };
      },
      openPort(port, { retry } = {}) {
        const own = openPort(createOwnServer(), { name, port, host, retry });
        return {
          opened: own.opened,
          get port() {
            return own.port;
          },
          get url() {
            return own.port === undefined ? undefined : urlOf(own.port);
          },
          close: () => own.close(),
        };
      },
    };
  }

  /** Every guarded handler answers HTTP 503 from here on. */
  close(): void {
    this.#isClosed = true;
  }

  #createServer(): Server {
    const { tls } = this.#settings;
    const server = tls
      ? builtin('node:https').createServer({
          handshakeTimeout: TIMEOUTS.headersTimeout,
          allowHalfOpen: true,
          ...tls,
          ...TIMEOUTS,
        })
      : builtin('node:http').createServer(TIMEOUTS);
    server.maxConnections = MAX_CONNECTIONS;
    return server;
  }

  async #serve(
    handler: GuardedHandler,
    request: IncomingMessage,
    response: ServerResponse,
    ownLoopbackPort: boolean,
  ): Promise<void> {
    const caller = this.#admitted.get(request) ?? (await this.#admit(request, response, ownLoopbackPort));
    if (!caller) return;
    if (this.#isClosed) return refuse(response, 503, CLOSED);
    this.#admitted.set(request, caller);
    await handler(request, response, caller);
  }

  /** Answers the request itself if it is refused. */
  async #admit(
    request: IncomingMessage,
    response: ServerResponse,
    ownLoopbackPort: boolean,
  ): Promise<JmxCaller | void> {
    if (refuseMalformed(request, response)) return;
    if (this.#isClosed) return refuse(response, 503, CLOSED);
    // Before the login, so that another site can neither raise a password prompt nor try passwords.
    const foreign =
      this.#policy.checkSite(request) ??
      (ownLoopbackPort ? this.#policy.checkHost(request, { anyAddress: false }) : undefined);
    if (foreign) return refuse(response, 403, foreign);

    const admission = await this.#access.logIn(credentialsOf(request), sourceOf(request), { ownLoopbackPort });
    if (admission.refusal) {
      if (admission.refusal === 'login') return refuse(response, 401, admission.message, CHALLENGE);
      if (admission.refusal === 'busy') return refuse(response, 429, admission.message, RETRY_LATER);
      return refuse(response, 403, admission.message);
    }

    // A browser keeps a login for one name only, so a rebound name has none, and a proxy's name needs no set-up.
    const { caller } = admission;
    const rebindable = !ownLoopbackPort && caller.user === undefined && isLoopback(request.socket.localAddress ?? '');
    const foreignHost = rebindable && this.#policy.checkHost(request, { anyAddress: true });
    return foreignHost ? refuse(response, 403, foreignHost) : caller;
  }
}

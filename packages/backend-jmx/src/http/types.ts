import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerRequest, Http2ServerResponse } from 'node:http2';
import type { Listening } from '@vibe/api';
import type { JmxCaller } from '../server/access.js';

/** For `node:http`, Express and their kin. It answers every request itself, and never throws. */
export type HttpHandler = (request: IncomingMessage, response: ServerResponse) => void;

/** An `HttpHandler` that fits the servers of `node:http2` too. */
export type MountableHandler = (
  request: IncomingMessage | Http2ServerRequest,
  response: ServerResponse | Http2ServerResponse,
) => void;

/**
 * Runs only for a request that was let in. It may pass the request on to `jmx.handler`. What it throws or rejects
 * with is reported, and answered with HTTP 500.
 */
export type GuardedHandler = (request: IncomingMessage, response: ServerResponse, caller: JmxCaller) => unknown;

export interface GuardOptions {
  /** What errors call the handler, such as "The console". */
  readonly name?: string;
  /** Where `listen` listens. Defaults to the backend's host. Any beyond loopback needs a user or `allowAnonymous`. */
  readonly host?: string;
}

/** A port that a guarded handler has, or is waiting for. */
export interface GuardedPort {
  /** How the first try went. */
  readonly opened: Promise<void>;
  /** Undefined while it is not listening, as is `url`. */
  readonly port: number | undefined;
  readonly url: string | undefined;
  /** Stops listening or trying, and ends all connections. */
  close(): Promise<void>;
}

/** A handler behind the backend's users and guards. */
export interface GuardedEndpoint {
  /** To mount in an application's own server. With no user and no `allowAnonymous`, it answers HTTP 403. */
  readonly handler: MountableHandler;
  /** Whether the backend has users, and so whether there is a login to offer an anonymous caller. */
  readonly hasUsers: boolean;
  /** Serves the handler on a port of its own, with the backend's TLS if it has any. 0 picks a free port. */
  listen(port: number): Promise<Listening & { readonly url: string }>;
  /** Like `listen`, but a port that is taken is tried again until it is free, unless `retry` is false. */
  openPort(port: number, options?: { readonly retry?: boolean }): GuardedPort;
}

import type { IncomingMessage } from 'node:http';
import type { Http2ServerRequest, ServerHttp2Stream } from 'node:http2';
import { invalidArgument } from '@vibe/api';
import { firstFailureOf } from '../common/reports.js';

/** What is known of a request's route. All copies of this package share it, so its fields must keep their meaning. */
export class Routing {
  /** By `setRoute`. */
  given: string | undefined = undefined;
  /** By a framework's hook or adapter. A function is asked when the request ends. */
  found: string | (() => unknown) | undefined = undefined;
  /** The value of `request.route`, and what Express had put on the request when it set that. */
  route: unknown = undefined;
  app: unknown = undefined;
  baseUrl: unknown = undefined;
  params: unknown = undefined;
}

export const ROUTING = Symbol.for('vibe.http.routing');

export interface Routed {
  [ROUTING]?: Routing;
}

export function routingOf(carrier: object): Routing {
  return ((carrier as Routed)[ROUTING] ??= new Routing());
}

export type NodeRequest = IncomingMessage | Http2ServerRequest;

/** HTTP/2 is timed by its streams, around which the compatibility API makes its requests later. */
export function carrierOf(request: NodeRequest | ServerHttp2Stream): object {
  return ((request as NodeRequest).httpVersionMajor === 2 && (request as Http2ServerRequest).stream) || request;
}

const reportBadCall = firstFailureOf('setRoute()');

/**
 * Names a request's route, for a router that Vibe does not know. It wins over what Vibe found. Give a pattern, and
 * never the path: each value makes series of its own.
 * @example setRoute(request, '/orders/:id')
 */
export function setRoute(
  request:
    IncomingMessage | Http2ServerRequest | ServerHttp2Stream | { readonly raw: IncomingMessage | Http2ServerRequest },
  route: string,
): void {
  try {
    const raw = [request, (request as { raw?: unknown } | undefined)?.raw].find(isEmitter);
    if (!raw) throw invalidArgument('the request', "Node's own, such as Koa's ctx.req", request);
    if (typeof route !== 'string') throw invalidArgument('the route', "a string, such as '/orders/:id'", route);
    routingOf(carrierOf(raw as NodeRequest)).given = route;
  } catch (error) {
    reportBadCall(error);
  }
}

/** hapi's request has a `raw` too, but that is a pair, and is refused. */
const isEmitter = (value: unknown): boolean => typeof (value as NodeRequest | undefined)?.on === 'function';

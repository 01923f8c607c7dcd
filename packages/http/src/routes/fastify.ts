import type { Http2ServerRequest, IncomingHttpHeaders, ServerHttp2Stream } from 'node:http2';
import { type Audience, guarded, type Subscribers } from '../common/channels.js';
import { carrierOf, type NodeRequest, routingOf } from './routing.js';

interface FastifyRequest {
  readonly raw: NodeRequest;
  readonly routeOptions?: { readonly url?: string };
}

interface Fastify {
  addHook(name: 'onRequest', hook: (request: FastifyRequest, reply: unknown, done: () => void) => void): unknown;
}

/** Gives each new application a first hook. Unlike Fastify's tracing channel, that also sees requests that are refused. */
export function fastifySubscribers(
  audience: Audience<unknown>,
  announceStream: (stream: ServerHttp2Stream, headers: IncomingHttpHeaders) => void,
): Subscribers {
  const note = guarded((request: FastifyRequest) => {
    const { raw } = request;
    const carrier = carrierOf(raw);
    if (carrier !== raw) announceStream((raw as Http2ServerRequest).stream, raw.headers);
    routingOf(carrier).found = request.routeOptions?.url;
  });
  return {
    'fastify.initialization'({ fastify }: { fastify: Fastify }) {
      fastify.addHook('onRequest', function noteRouteForVibe(request, _reply, done) {
        if (audience.members.length > 0) note(request);
        done();
      });
    },
  };
}

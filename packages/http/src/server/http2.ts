import type { Http2SecureServer, Http2Server, IncomingHttpHeaders, ServerHttp2Stream } from 'node:http2';
import type { Server } from 'node:net';
import { invalidArgument } from '@vibe/api';
import { type Audience, channel, guarded, type Subscribers } from '../common/channels.js';
import { audienceOf, Exchange } from './exchange.js';
import type { ServerMetrics } from './server-metrics.js';

interface Message {
  readonly stream: ServerHttp2Stream;
  readonly headers: IncomingHttpHeaders;
}

/** Stands in for Node's channel where that is missing. As a channel, it reaches every copy of this package. */
const ANNOUNCEMENTS = 'vibe.http2.server.stream.created';
const announcements = channel(ANNOUNCEMENTS);

const seen = new WeakSet<ServerHttp2Stream>();
const exchanges = new Map<ServerHttp2Stream, Exchange>();

/** A stream may be announced any number of times. */
export function announceStream(stream: ServerHttp2Stream, headers: IncomingHttpHeaders): void {
  announcements.publish({ stream, headers });
}

/**
 * Has an HTTP/2 server timed on versions of Node that do not publish its requests. On others it changes nothing.
 * @example watchHttp2(http2.createSecureServer(options, handler)).listen(443)
 */
export function watchHttp2<S extends Http2Server | Http2SecureServer>(server: S): S {
  if (typeof server?.updateSettings !== 'function') {
    throw invalidArgument('What watchHttp2() is given', 'a server of node:http2', server);
  }
  const emitter: Server = server;
  if (!emitter.listeners('stream').includes(announceStream)) emitter.prependListener('stream', announceStream);
  return server;
}

const onClose = guarded(function (this: ServerHttp2Stream) {
  const exchange = exchanges.get(this)!;
  exchanges.delete(this);
  const status = Number(this.sentHeaders?.[':status']) || '';
  exchange.end(status, status === '' || this.aborted || Boolean(this.rstCode));
});

export function http2ServerSubscribers(all: Audience<ServerMetrics>): Subscribers {
  function onStream({ stream, headers }: Message): void {
    const { session, id } = stream;
    // A stream with an even number is a push, which nobody requested.
    if (seen.has(stream) || session === undefined || id! % 2 === 0) return;
    seen.add(stream);
    const method = headers[':method'] ?? '';
    const audience = audienceOf({ method, url: headers[':path'] ?? '', headers, socket: session.socket }, all.members);
    if (audience.length === 0) return;
    exchanges.set(stream, new Exchange(stream, undefined, method, session.encrypted === true, audience));
    stream.prependListener('close', onClose);
  }
  return { 'http2.server.stream.created': onStream, [ANNOUNCEMENTS]: onStream };
}

export const http2Exchanges = (): Exchange[] => [...exchanges.values()];

import type { ClientHttp2Stream, Http2Session, IncomingHttpStatusHeader } from 'node:http2';
import { type Audience, guarded, type Subscribers } from '../common/channels.js';
import { ABORTED } from '../common/conventions.js';
import { Call, errorTypeOf, hostOf } from './call.js';
import type { ClientMetrics } from './client-metrics.js';

const calls = new WeakMap<ClientHttp2Stream, Call>();
const ofUndici = new WeakMap<Http2Session, boolean>();

/** Where undici speaks HTTP/2, its own channels tell of the request too. It keeps its client on the session. */
function isOfUndici(session: Http2Session): boolean {
  let answer = ofUndici.get(session);
  if (answer === undefined) {
    answer = Object.getOwnPropertySymbols(session).some(({ description }) => description === 'client');
    ofUndici.set(session, answer);
  }
  return answer;
}

function end(stream: ClientHttp2Stream, failure?: string): void {
  const { ':method': method, ':authority': authority, ':scheme': scheme, host } = stream.sentHeaders;
  calls.get(stream)?.end(String(method), hostOf(String(authority ?? host), String(scheme)), failure);
}

const onClose = guarded(function (this: ClientHttp2Stream) {
  end(this, this.rstCode || calls.get(this)!.status === '' ? ABORTED : undefined);
});

export function http2ClientSubscribers(audience: Audience<ClientMetrics>): Subscribers {
  return {
    'http2.client.stream.created'({ stream }: { stream: ClientHttp2Stream }) {
      // A stream for which nothing was sent is a push.
      if (!stream.sentHeaders || !stream.session || isOfUndici(stream.session)) return;
      calls.set(stream, new Call(audience.members));
      stream.prependListener('close', onClose);
    },
    'http2.client.stream.finish'({
      stream,
      headers,
    }: {
      stream: ClientHttp2Stream;
      headers: IncomingHttpStatusHeader;
    }) {
      const call = calls.get(stream);
      if (call) call.status = headers[':status'] ?? '';
    },
    'http2.client.stream.error'({ stream, error }: { stream: ClientHttp2Stream; error: Error & { code?: string } }) {
      // A connection that fails cancels its streams, and is their error's cause.
      if (calls.has(stream))
        end(stream, errorTypeOf((error.code === 'ERR_HTTP2_STREAM_CANCEL' && error.cause) || error));
    },
  };
}

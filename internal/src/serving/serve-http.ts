import type { IncomingMessage, RequestListener, Server, ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import { after } from '@vibe/api/backend';
import { markAsOwn, refuse, refuseMalformed, targetOf } from './http-rules.js';

/** How long a client that has no request to finish gets to read its refusal. */
const LINGER_MS = 2000;

/** Node's own answer has no `Date`, and is lost if the client is still sending. */
function refuseOnSocket(socket: Duplex & { _httpMessage?: ServerResponse }, status: string): void {
  if (!socket.writable) return;
  const answer = `HTTP/1.1 ${status}\r\nDate: ${new Date().toUTCString()}\r\nConnection: close\r\n\r\n`;
  socket.on('error', () => {}).end(socket._httpMessage?.headersSent ? '' : answer);
  after(LINGER_MS, () => socket.destroy());
}

function statusOf({ code, rawPacket }: Error & { code?: string; rawPacket?: Buffer }): string {
  if (code !== 'HPE_HEADER_OVERFLOW') return code?.endsWith('_TIMEOUT') ? '408 Request Timeout' : '400 Bad Request';
  return /^\w+ \S{8000}/.test(String(rawPacket)) ? '414 URI Too Long' : '431 Request Header Fields Too Large';
}

/** Gives a new HTTP or HTTPS server its handler, which sees only well-formed requests whose `url` is a path. */
export function serveHttp(server: Server, handler: RequestListener): Server {
  // Some requests never reach a handler, as Node refuses them itself.
  markAsOwn(server);
  const serve: RequestListener = (request, response) => {
    if (refuseMalformed(request, response)) return;
    const isInClear = /^https:/i.test(request.url ?? '') && !('encrypted' in request.socket);
    if (isInClear) return refuse(response, 421, 'This port has no TLS.');
    ({ host: request.headers.host, url: request.url } = targetOf(request));
    handler(request, response);
  };
  // The body is asked for only once the handler reads it, so that one which is refused is never sent.
  server.on('checkContinue', (request: IncomingMessage, response: ServerResponse) => {
    let isInvited = false;
    const invite = (): void => {
      if (!isInvited && !response.headersSent) response.writeContinue();
      isInvited = true;
    };
    request.once('resume', invite).on('newListener', (event) => event === 'readable' && invite());
    serve(request, response);
  });
  server.on('request', serve).on('clientError', (error, socket) => refuseOnSocket(socket, statusOf(error)));
  server.on('connect', (_, socket) => refuseOnSocket(socket.resume(), '501 Not Implemented'));
  // A client such as netcat closes its half of the connection once it has sent the request, and still wants the answer.
  return Object.assign(server, { httpAllowHalfOpen: true });
}
